"""The manual's examples, page by page, in order, in a folder that holds `experiments/`."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (?P<note>[^\n]*) -->\n)?```(?P<language>\w+)\n(?P<text>.*?)```", re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, cli):
    shutil.copytree(ROOT / "experiments", "experiments")
    names = {"__name__": "__main__"}
    for block in BLOCK.finditer(page.read_text()):
        note = block["note"] or ""
        if note.startswith("file: "):
            Path(note.removeprefix("file: ")).write_text(block["text"])
        elif block["language"] == "python" and not note:
            exec(block["text"], names)
        elif block["language"] == "sh" and not note:
            for words in (shlex.split(line, comments=True) for line in block["text"].splitlines()):
                if words[:1] == ["cdgp"]:
                    outcome = cli(*words[1:])
                    assert outcome.code == 0, (words, outcome.err)
                elif words[:1] == ["cc"]:
                    subprocess.run(words, check=True)
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
        assert (page.parent / target).exists(), target
