import json
import os
import signal
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, Phase, settings

import cdgp
from cdgp.cli import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("unshrunk", settings.get_profile("seeded"), phases=[Phase.generate])
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


PUBLIC = Path(os.environ.get("CDGP_DATA", ROOT.parent / "shared" / "instances"))


# No test may download from outside: a download from a mirror that is no address is refused.
os.environ["CDGP_MIRROR"] = "nowhere"
os.environ.pop("CDGP_DATA", None)

# A shell starts a background job with Ctrl-C ignored, and the tests that send it would then wait for their time limits.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def public(monkeypatch):
    """The folder of public benchmark instances, which are not ours to distribute."""
    if not (PUBLIC / "geom").is_dir():
        pytest.skip("the public instances are absent; set CDGP_DATA to their folder")
    monkeypatch.setenv("CDGP_DATA", str(PUBLIC))
    return PUBLIC


@pytest.fixture
def set_options():
    """Set options of the exact solver for strategies that a test runs by itself."""
    from cdgp.solvers.exact import options

    yield lambda **values: options._options.set(options.Options(**values))
    options._options.set(options.Options())


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as error:
            code = error.code
        out, err = capfd.readouterr()
        return SimpleNamespace(code=code, out=out, err=err, json=json.loads(out) if out.startswith("{") else None)

    return run


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="g.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return cdgp.read(tmp_path / name, **options)

    return write_and_read
