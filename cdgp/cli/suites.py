"""`cdgp suites`."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cdgp.cli import DONE, FAILED, say
from cdgp.cli.display import progress_bar, show_table
from cdgp.cli.output import show, show_json
from cdgp.errors import InputError, counted
from cdgp.suites import checking, downloads
from cdgp.suites.catalog import PROOFS, Entry, Value
from cdgp.suites.definitions import SUITES
from cdgp.suites.loading import choose_all, files_of, load

_JSON_VERSION = 1


def suites(arguments: Namespace) -> int:
    if arguments.to is not None and not arguments.fetch:
        raise InputError("--to names the folder for --fetch, so give that too")
    if arguments.fetch and arguments.check:
        raise InputError("give --fetch or --check, not both")
    chosen = choose_all(arguments.names or SUITES)
    if arguments.fetch:
        return _fetch(chosen, arguments)
    if arguments.check:
        return _check(chosen, arguments)
    by_suite = {name: own for name in SUITES if (own := [entry for entry in chosen if entry.suite == name])}
    if arguments.json:
        show_json({"version": _JSON_VERSION, "suites": [_as_json(*pair) for pair in by_suite.items()]})
    elif arguments.names:
        for name, own in by_suite.items():
            _show_instances(name, own)
    else:
        _show_overview(by_suite)
    return DONE


def _fetch(chosen: Sequence[Entry], arguments: Namespace) -> int:
    files = list(dict.fromkeys(file for entry in chosen for file in files_of(entry)))
    target = downloads.cache_folder() if arguments.to is None else Path(arguments.to).expanduser()
    downloaded = downloads.fetch(files, target)
    if arguments.json:
        show_json({"version": _JSON_VERSION, "folder": str(target), "files": len(files), "downloaded": downloaded})
    elif not files:
        show("there is nothing to fetch, since these instances are built here")
    else:
        show(f"{target}: {counted(len(files), 'file')} in place, {downloaded} of them downloaded now")
        if arguments.to is not None:
            say("set CDGP_DATA to this folder, or to a copy of it, wherever the suites are needed")
    return DONE


def _check(chosen: Sequence[Entry], arguments: Namespace) -> int:
    ours, found = [entry for entry in chosen if entry.ours != Value()], {}
    instances = load(ours)
    with progress_bar("instances") as advance:
        for done, (entry, instance) in enumerate(zip(ours, instances, strict=True), 1):
            if flaws := checking.flaws(entry, instance):
                found[f"{entry.suite}/{entry.name}"] = flaws
            advance(done, len(ours))
    unproven = [f"{entry.suite}/{entry.name}" for entry in ours if checking.lacks_certificate(entry)]
    if arguments.json:
        show_json({"version": _JSON_VERSION, "checked": len(ours), "flaws": found, "without_certificate": unproven})
        return FAILED if found else DONE
    for name, flaws in found.items():
        show(f"FAILED {name}: {'; '.join(flaws)}")
    show(f"{counted(len(ours), 'instance')} with values of ours checked, {len(found)} failed")
    if unproven:
        show(f"not checked, since the certificate is too large or too slow to keep: the bound of {', '.join(unproven)}")
    return FAILED if found else DONE


def _origin(entries: Sequence[Entry]) -> str:
    files = [file for entry in entries for file in files_of(entry)]
    return " and ".join(dict.fromkeys(f"github.com/{file.repository}" for file in files)) or "built by cdgp"


def _presence(entries: Sequence[Entry]) -> str:
    files = [own for entry in entries if (own := files_of(entry))]
    missing = [own for own in files if downloads.folder_with(own) is None]
    size = sum(file.size for own in missing for file in own)
    return f"{size / 1e6:.2g} MB to fetch" if missing else "here" if files else "built"


def _sizes(entries: Sequence[Entry]) -> str:
    sizes = [entry.vertices for entry in entries if entry.vertices is not None]
    text = str(sizes[0]) if min(sizes) == max(sizes) else f"{min(sizes)} to {max(sizes)}"
    return text if len(sizes) == len(entries) else f"{min(sizes)} and up"


def _show_overview(by_suite: dict[str, list[Entry]]) -> None:
    rows = []
    for name, own in by_suite.items():
        states = list(map(_state, own))
        rows.append([name, len(own), _sizes(own), states.count("settled"), states.count("open"), _presence(own)])
    show_table(["suite", "instances", "vertices", "settled", "open", "files"], rows)
    for name, own in by_suite.items():
        _show_credit(name, own)
    show()
    show("`cdgp suites NAME` lists a suite's instances and values, and `cdgp compare suite:NAME` runs a study on it.")


def _show_credit(name: str, entries: Sequence[Entry]) -> None:
    show(f"{name}: {SUITES[name].summary}.")
    show(f"  Credit: {SUITES[name].credit}. Source: {_origin(entries)}.")


def _show_instances(name: str, entries: Sequence[Entry]) -> None:
    _show_credit(name, entries)
    show()
    sources = list(dict.fromkeys(entry.published_in for entry in entries if entry.published_in))
    rows = []
    for entry in entries:
        note = f" [{sources.index(entry.published_in) + 1}]" if entry.published_in else ""
        ours = str(entry.ours) + " *" * checking.lacks_certificate(entry)
        sizes = ("" if size is None else size for size in (entry.vertices, entry.edges))
        rows.append([entry.name, *sizes, f"{entry.published}{note}", ours, _state(entry)])
    show_table(["instance", "vertices", "edges", "published value", "our value", "state"], rows)
    for number, source in enumerate(sources, 1):
        show(f"[{number}] {source}")
    if any(map(checking.lacks_certificate, entries)):
        show("* The lower bound was certified, but the certificate is too large or too slow to keep.")
    if any(entry.ours != Value() for entry in entries):
        show(f"Our plans and certificates are in {PROOFS / name}; `cdgp suites {name} --check` checks them.")
    if still_open := [entry.name for entry in entries if _state(entry) == "open"]:
        show(f"Open: {', '.join(still_open)}.")


def _state(entry: Entry) -> str:
    return "settled" if entry.best.is_settled else "" if entry.best == Value() else "open"


def _as_json(name: str, entries: Sequence[Entry]) -> dict[str, Any]:
    instances = [
        {
            "name": entry.name,
            "vertices": entry.vertices,
            "edges": entry.edges,
            "published": entry.published._asdict() | {"source": entry.published_in or None},
            "ours": entry.ours._asdict(),
            "state": _state(entry) or None,
        }
        for entry in entries
    ]
    described = {"name": name, "summary": SUITES[name].summary, "credit": SUITES[name].credit}
    return described | {"source": _origin(entries), "instances": instances}
