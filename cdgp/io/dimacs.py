"""DIMACS `.col`, as text and in the binary `.col.b` form.

What DIMACS has no line for travels in comments, which other programs skip:
`c cdgp 1`, `c problem mineq`, `c label 3 "Oslo"`.
"""

import json
import re
from collections.abc import Hashable, Iterable, Iterator

import numpy as np

from cdgp.errors import InputError, OtherProblem, agreeing, counted, quoted
from cdgp.io import files
from cdgp.io.builder import Builder, refuse_features
from cdgp.io.kinds import check_version
from cdgp.io.labels import label_from_json, label_to_json
from cdgp.limits import MAX_EDGES, MAX_VERTICES, check_limit
from cdgp.problem.instance import Instance, Problem
from cdgp.problem.numerals import looks_numeric, whole_number

VERSION = 1
_GRAPH_KINDS = {"edge", "edges", "col", "band"}
_BINARY_START = re.compile(rb"([0-9]{1,9})\r?\n(?=[cp]\s)", re.IGNORECASE)
# By their numbers in a line. Twelve digits keep a distance within its limit.
_PLAIN_EDGES = {count: re.compile("(?:e" + r"[ \t]++[0-9]{1,12}+" * count + r"[ \t]*+\n)++") for count in (2, 3)}


class _Parser:
    def __init__(self, builder: Builder) -> None:
        self.builder, self.file = builder, builder.file
        builder.has_optional_demands = True
        self.n = -1
        self.promised = self.header_line = self.last_line = 0
        self.edge_lines = self.loop_lines = self.weighted_lines = 0
        self.ours = False
        self.labels: dict[int, Hashable] = {}

    def parse(self, lines: Iterable[str]) -> None:
        line, fields = "\n", []
        try:
            for line in lines:
                self.last_line += 1
                if fields := line.split():
                    self._line(fields, line)
        except InputError as error:
            raise error.locate(self.file, self.last_line) from None
        if self.n < 0:
            raise InputError("no header such as `p edge VERTICES EDGES` was found", self.file)
        if fields and fields[0].lower() in "en" and line[-1] != "\n":
            if fields[0].lower() == "e" and len(fields) == 3 and 0 < self.weighted_lines == self.edge_lines - 1:
                raise InputError("the file is cut short: its last edge has no distance", self.file, self.last_line)
            self.builder.notify(f"line {self.last_line} has no line end; check that the file was not cut short")
        self.builder.name_vertices((self.labels.get(v, v + 1) for v in range(self.n)), self.n)

    def other_lines(self, blocks: Iterable[str]) -> Iterator[str]:
        """Take the blocks of plain edges as they come, and yield the lines of all others."""
        for block in blocks:
            if not self._take_plain_edges(block):
                yield from files.lines_of(block)

    def _take_plain_edges(self, block: str) -> bool:
        """Take a block at once if it has only edges, all alike and none at fault. Return whether it was such a one."""
        columns = next((count for count, pattern in _PLAIN_EDGES.items() if pattern.fullmatch(block)), None)
        if columns is None:
            return False
        rows = np.fromstring(block.replace("e", " "), np.int64, sep=" ").reshape(-1, columns)
        u, v, distance = rows[:, 0] - 1, rows[:, 1] - 1, rows[:, 2] if columns == 3 else np.ones(len(rows), np.int64)
        if min(u.min(), v.min()) < 0 or max(u.max(), v.max()) >= self.n:
            return False
        self.builder.edges(u, v, distance, self.last_line + 1 + np.arange(len(u)))
        self.last_line, self.edge_lines = self.last_line + len(rows), self.edge_lines + len(rows)
        self.loop_lines += int(np.count_nonzero(u == v))
        self.weighted_lines += len(rows) * (columns == 3)
        return True

    def _line(self, fields: list[str], line: str) -> None:
        kind = fields[0].lower()
        if kind == "e":
            if len(fields) not in (3, 4):
                raise InputError(f"an edge must read `e U V` or `e U V DISTANCE`, not {quoted(line.strip())}")
            u, v = self._vertex(fields[1]), self._vertex(fields[2])
            self.builder.edge(u, v, fields[3] if len(fields) == 4 else 1, self.last_line)
            self.edge_lines += 1
            self.loop_lines += u == v
            self.weighted_lines += len(fields) == 4
        elif kind == "n":
            if len(fields) != 3:
                raise InputError(f"a demand must read `n VERTEX COUNT`, not {quoted(line.strip())}")
            self.builder.demand(self._vertex(fields[1]), fields[2])
        elif kind == "p":
            self._header(fields)
        elif kind[0] in "c#%":
            self._comment(fields, line)
        elif kind == "f" and len(fields) > 2:
            self.builder.restrictions.add("allowed", self._vertex(fields[1]), fields[2:])
        elif kind == "a":
            raise OtherProblem("`a` lines pose a problem on a directed network, which cdgp does not solve")
        else:
            raise InputError(f"a line must read `c`, `p`, `e`, `n` or `f VERTEX COLORS`, not {quoted(line.strip())}")

    def _header(self, fields: list[str]) -> None:
        if self.n >= 0:
            raise InputError(f"a second header; the first is at line {self.header_line}")
        if len(fields) > 1 and fields[1].lower() not in _GRAPH_KINDS:
            raise OtherProblem(f"`p {fields[1][:20]}` is not a coloring problem; expected p edge, p col or p band")
        if len(fields) < 4 or not all(map(looks_numeric, fields[4:])):
            raise InputError("the header must read `p edge VERTICES EDGES`")
        if fields[4:]:
            self.builder.notify(
                f"line {self.last_line}: not used: {quoted(' '.join(fields[4:]))}, after the two counts"
            )
        self.n = whole_number(fields[2], "the number of vertices", MAX_VERTICES)
        self.promised = whole_number(fields[3], "the number of edges, counted both ways,", 2 * MAX_EDGES)
        self.header_line = self.last_line

    def _comment(self, fields: list[str], line: str) -> None:
        words = [field.lower() for field in fields[1:3]]
        if len(fields) == 3 and words[0] == "cdgp" and words[1].isdecimal():
            check_version("DIMACS", whole_number(words[1], "the format version", 10**9), VERSION)
            self.ours = True
        elif len(fields) == 3 and words[0].rstrip(":") == "problem" and words[1] in tuple(Problem):
            self.builder.problem = Problem(words[1])
        elif self.ours and len(fields) > 3 and words[0] == "label":
            try:
                label = label_from_json(json.loads(line.split(maxsplit=3)[3]))
            except (ValueError, RecursionError):
                raise InputError("a label must be a JSON string, number or list") from None
            self.labels[self._vertex(fields[2])] = label

    def _vertex(self, text: str) -> int:
        if self.n < 0:
            raise InputError("this line comes before the header `p edge VERTICES EDGES`")
        number = whole_number(text, "the vertex", 10**18)
        if not 1 <= number <= self.n:
            raise InputError(f"vertex {number} is out of range: the header gives 1 to {self.n}")
        return number - 1

    def check_count(self) -> None:
        listed, proper, m = self.edge_lines, self.edge_lines - self.loop_lines, len(self.builder.merged_edges[0])
        counts = f"the header at line {self.header_line} promises {counted(self.promised, 'edge')}, "
        counts += f"and {listed} {agreeing(listed, 'is', 'are')} listed"
        if self.promised in (listed, proper, m, m + len(self.builder.loops)):
            return
        if listed > self.promised:
            self.builder.notify(f"{counts}; read them all")
        elif not self.ours and proper == m and self.promised in (2 * listed, listed + proper):
            self.builder.notify(f"{counts}; took it to count each twice, unless the file was cut short")
        else:
            raise InputError(f"the file is cut short, or its header is wrong: {counts}", self.file, self.last_line)


def read_text(text: str, builder: Builder) -> None:
    parser = _Parser(builder)
    parser.parse(parser.other_lines(files.blocks_of(text)))
    parser.check_count()


def is_binary(data: bytes) -> bool:
    return _BINARY_START.match(data) is not None


def read_binary(data: bytes, builder: Builder) -> None:
    """Read the length of a text preamble, the preamble, and then the lower triangle of the adjacency matrix as bits."""
    start = _BINARY_START.match(data)
    assert start is not None
    offset = start.end() + int(start[1])
    # Some programs count a closing NUL that they do not write, so the length takes in the first row, which is 0.
    if data[offset - 2 : offset] == b"\n\0":
        offset -= 1
    parser = _Parser(builder)
    parser.parse(["\n", *(line + "\n" for line in data[start.end() : offset].decode("latin-1").split("\n"))])
    expected = offset + sum(v // 8 + 1 for v in range(parser.n))
    if len(data) == expected + 1 and offset < start.end() + int(start[1]):
        # The NUL was written as well as counted.
        offset, expected = offset + 1, expected + 1
    if len(data) != expected:
        fault = "is cut short" if len(data) < expected else "is too long"
        size = f"{counted(parser.n, 'vertex')} should take {counted(expected, 'byte')}"
        raise InputError(f"the file {fault}: {size}, not {len(data)}")
    for v in range(parser.n):
        u = np.flatnonzero(np.unpackbits(np.frombuffer(data, np.uint8, v // 8 + 1, offset))[: v + 1])
        builder.edges(u, np.full_like(u, v), np.ones_like(u), np.full_like(u, parser.header_line))
        offset += v // 8 + 1


def _preamble(instance: Instance, kind: str, edge_lines: int) -> Iterator[str]:
    refuse_features(instance, "DIMACS")
    yield f"c cdgp {VERSION}\nc problem {instance.problem}\np {kind} {instance.n} {edge_lines}\n"
    for number, label in enumerate(instance.labels, 1):
        if type(label) is not int or label != number:
            yield f"c label {number} {json.dumps(label_to_json(label))}\n"


def write_text(instance: Instance) -> bytes:
    rows = instance.edge_list() + [(v, v, d) for v, d in enumerate(instance.separations or ())]
    lines = list(_preamble(instance, "band", len(rows)))
    lines += [f"e {u + 1} {v + 1} {d}\n" for u, v, d in rows]
    lines += [f"n {v} {count}\n" for v, count in enumerate(instance.demands or (), 1)]
    return "".join(lines).encode()


def write_binary(instance: Instance) -> bytes:
    if (instance.edges[:, 2] != 1).any() or instance.demands is not None:
        raise InputError("binary DIMACS holds no distances other than 1 and no demands; use .col or .json")
    check_limit("the number of vertices in binary DIMACS", instance.n, 60_000)
    preamble = "".join(_preamble(instance, "edge", instance.m)).encode()
    row_start = np.concatenate([[0], np.cumsum(np.arange(instance.n) // 8 + 1)])
    bits = np.zeros(row_start[-1], np.uint8)
    u, v, _ = instance.edges.T
    np.bitwise_or.at(bits, row_start[v] + u // 8, (128 >> (u % 8)).astype(np.uint8))
    return b"%d\n" % len(preamble) + preamble + bits.tobytes()
