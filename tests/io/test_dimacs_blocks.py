"""A DIMACS file reads alike, with the same messages, whether its edges are taken in blocks or line by line."""

import random
import warnings

import pytest

import cdgp
from cdgp.io import builder, dimacs, files

ODD_LINES = ["", "c e 1 2", "e 0 1", "e 1 99 2", "e 1 2 9999999999999", "e 3 3 7", "n 2 3", "E 1 2", " e 1 2", "e 1"]
ODD_LINES += [
    "e 1 2 3 4",
    "e 1 2 3.0",
    "e 01\t002 3 ",
    "e 1 2\0",
    "\ufeffe 2 3",
    "e 1 \u0662",
    "p edge 9 9",
    "e 1 2\x1a",
]


def drawn(seed):
    rng = random.Random(seed)
    distances = rng.choice([[""], [" 4"], [" 0", " 2", " 999999999999"]])
    lines = [f"e {rng.randint(1, 9)} {rng.randint(1, 9)}{rng.choice(distances)}" for _ in range(40)]
    for extra in rng.choices(ODD_LINES, k=rng.choice([0, 1, 2])):
        lines.insert(rng.randrange(41), extra)
    lines.insert(rng.choice([0] * 9 + [20]), f"p edge 9 {rng.choice([20, 40, 40, 80])}")
    end = rng.choice(["\n", "\n", "\r\n", "\r"])
    text = end.join([*lines, ""])
    return text[: len(text) - rng.choice([0, 0, 1, 3])].encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def outcome(file):
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        try:
            found = cdgp.read(file, demands=None)
        except cdgp.InputError as error:
            found = error.cause if "limit of 15" in error.cause else str(error)
    return found, [str(notice.message) for notice in notices]


@pytest.mark.parametrize("most_edges", [10**6, 15])
def test_blocks_of_any_size_read_as_single_lines_do(tmp_path, monkeypatch, most_edges):
    monkeypatch.setattr(builder, "MAX_EDGES", most_edges)
    kinds, file = set(), tmp_path / "graph.col"
    for seed in range(200):
        file.write_bytes(drawn(seed))
        with monkeypatch.context() as slowly:
            slowly.setattr(dimacs, "_PLAIN_EDGES", {})
            expected = outcome(file)
        with monkeypatch.context() as small:
            small.setattr(files, "_BLOCK_CHARACTERS", 1 + seed % 70)
            assert outcome(file) == expected, seed
        kinds.add(type(expected[0]))
    assert kinds == ({str, cdgp.Instance} if most_edges > 40 else {str})
