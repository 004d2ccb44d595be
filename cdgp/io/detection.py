"""Recognize a text format by its content. A known format that cdgp does not read is refused by name."""

import re
from enum import Enum, auto
from itertools import filterfalse, islice

from cdgp.errors import InputError, OtherProblem

DIMACS_SUFFIXES = {".col", ".dimacs", ".clq"}
_HEAD_CHARACTERS = 2**20
_LINES_SEEN = 200


class Format(Enum):
    DIMACS = auto()
    JSON = auto()
    XML = auto()
    GML = auto()
    GRAPH6 = auto()
    MATRIX_MARKET = auto()
    EDGE_LIST = auto()
    """NetworkX's, with a dict of attributes on each line."""
    ADJACENCY = auto()
    """With a colon after each vertex."""
    TABLE = auto()


_BY_SUFFIX = {
    **dict.fromkeys([*DIMACS_SUFFIXES, ".b"], Format.DIMACS),
    ".json": Format.JSON,
    ".xml": Format.XML,
    ".graphml": Format.XML,
    ".gml": Format.GML,
    ".g6": Format.GRAPH6,
    ".s6": Format.GRAPH6,
}
# Each is matched at the first line that is no comment. Repeats are possessive, or a table could take them ages.
_OPENINGS = {
    Format.XML: r"<(\?xml|!DOCTYPE|!--|[A-Za-z][\w:.-]*(\s[^<>]*)?>\s*(<|$))",
    Format.GML: r'((Creator\s+"[^"]*+"|Version\s+\S++)\s*+)*+graph\s*\[',
    Format.GRAPH6: r">>(graph|sparse)6<<",
    Format.JSON: r"""\{\s*["'}]|\[\s*([\[{(]|$)""",
}
_UNREAD = {
    "Graphviz DOT": (r"(//.*+\s*+|/\*[^*]*+\*/\s*+)*+(strict\s+)?(di)?graph\b[^\[{\n,;]*+\s*\{", ".dot .gv"),
    "MiniZinc data": (r"(/\*[^*]*\*/\s*)?(?!sep=)[A-Za-z_]\w*\s*=\s*([\[{(]|array|-?[0-9]+\s*;|$)", ".dzn"),
    "AMPL data": (r"(data\s*;|(param|set)\b[^;]*:=)", ""),
    "Pajek": (r"\*(vertices|network)\b", ".paj"),
    "LEDA": (r"LEDA\.GRAPH", ""),
    "UCINET DL": (r"dl\s+n\s*=", ""),
    "TSPLIB": (r"NAME\s*:.*\s+(COMMENT|TYPE|DIMENSION)\s*:", ".tsp"),
    "Trivial Graph Format": (r"1( .*+)?\n2( .*+)?\n([0-9]++( .*+)?\n)*+#\n[0-9]+ [0-9]", ".tgf"),
    "YAML": (r"(---\s+)?(edges|nodes|vertices|graph):\s*\n\s*-", ".yaml .yml"),
    "METIS": (r"(?!)", ".metis"),
    "LGL": (r"(?!)", ".lgl"),
}
# Each has an opening, a suffix, and the reason why it is no distance geometry problem.
_UNPOSED = {
    "a COST 259 scenario": (
        r"FORMAT\s*\{\s*TYPE\s+(SCENARIO|ASSIGNMENT)\b",
        ".scen",
        "it minimizes a sum of interferences within a given spectrum, and not the span",
    ),
    "a ROADEF 2001 FAPP instance": (
        r"(DM\s+[0-9]+\s+[0-9]+\s*\n)++(TR\s+[0-9]+\s+[0-9]+\s+-?[01]$|\Z|DM\s+[0-9]+\s+[0-9]+\Z)",
        "",
        "its distances depend on polarizations, and it minimizes how far they are relaxed",
    ),
    "a weighted constraint satisfaction problem (.wcsp)": (
        r"(?!)",
        ".wcsp",
        "it minimizes a sum of arbitrary cost functions, and not the span",
    ),
    "a Toronto timetabling file (.stu)": (
        r"(?!)",
        ".stu",
        "each line lists one student's exams, and the aim is to spread them out. To color only the conflicts, "
        "list every two exams of a line as an edge",
    ),
}
_COMMENT = re.compile(r"\s*([#%]|$)")
_DIMACS_COMMENT = re.compile(r"\s*c(\s|$)", re.IGNORECASE)
_DIMACS_HEADER = re.compile(r"\s*p\s+(edges?|col|band|cnf|sp|max|min)\s+\S+\s+\S", re.IGNORECASE)
_DIMACS_EDGE = re.compile(r"\s*e\s+[0-9]+\s+[0-9]+(\s+[0-9]+)?\s*$")
_GRAPH6 = re.compile(r"[:&;]?[?-~]+")
_ATTRIBUTES = re.compile(r"""[^{]+[ \t,;]\{(\}|\s*["'])""")
_NEIGHBORS = re.compile(r"[^:]+:(\s[^:]*)?|[0-9]+:[0-9, ]*")


def detect(text: str, suffix: str) -> Format:
    """Return the format of the text. The suffix counts only where the content says nothing."""
    head = text[:_HEAD_CHARACTERS]
    if re.match(r"\s*%%?MatrixMarket\s", head, re.IGNORECASE):
        return Format.MATRIX_MARKET
    all_lines = head.split("\n")[: -1 if len(head) < len(text) and "\n" in head else None]
    lines = list(islice(map(str.strip, filterfalse(_COMMENT.match, all_lines)), _LINES_SEEN))
    uncommented = list(islice(filterfalse(_DIMACS_COMMENT.match, filterfalse(_COMMENT.match, all_lines)), _LINES_SEEN))
    if uncommented and _DIMACS_HEADER.match(uncommented[0]):
        return Format.DIMACS
    start = next((i for i, line in enumerate(all_lines) if not _COMMENT.match(line)), 0)
    opening = "\n".join(line.strip() for line in all_lines[start : start + _LINES_SEEN])
    for kind, pattern in _OPENINGS.items():
        if re.match(pattern, opening, re.MULTILINE):
            return kind
    for name, (pattern, own_suffix, reason) in _UNPOSED.items():
        if re.match(pattern, opening, re.MULTILINE) or (suffix and suffix == own_suffix):
            raise OtherProblem(f"this is {name}, which cdgp cannot pose: {reason}")
    for name, (pattern, suffixes) in _UNREAD.items():
        if re.match(pattern, opening, re.MULTILINE | re.IGNORECASE) or suffix in suffixes.split():
            raise unread(name)
    if _is_lgl(all_lines[:_LINES_SEEN]) or (lines and _is_metis(lines[0].split(), text, start)):
        raise unread("LGL" if head.startswith("#") else "METIS")
    if any(re.match(r"%\s*bip\b", line) for line in all_lines[:1]):
        raise OtherProblem("a bipartite KONECT file numbers its two sides apart; give each vertex a label of its own")
    if lines and all(map(is_graph6, lines)):
        return Format.GRAPH6
    if any(map(_ATTRIBUTES.match, lines)) and all(line.endswith("}") for line in lines):
        return Format.EDGE_LIST
    if len(uncommented) > 1 and all(map(_DIMACS_EDGE.match, uncommented)):
        return Format.DIMACS
    listed = lines[1:] if lines and lines[0].replace(" ", "").isdigit() else lines
    if len(listed) > 1 and all(map(_NEIGHBORS.fullmatch, listed)):
        return Format.ADJACENCY
    return _BY_SUFFIX.get(suffix, Format.TABLE)


def _is_lgl(lines: list[str]) -> bool:
    """In LGL, a line `# VERTEX` stands above each list of neighbors, which may have weights."""
    rows = [line.split() for line in lines if line.strip()]
    if not rows or rows[0][0] != "#" or any(len(row) > 2 or row == ["#"] or "," in row[0] for row in rows):
        return False
    heads, neighbors = ({row[is_head] for row in rows if (row[0] == "#") == is_head} for is_head in (True, False))
    return not heads.isdisjoint(neighbors)


def _is_metis(counts: list[str], text: str, start: int) -> bool:
    """In METIS, line v below the counts lists the neighbors of v. For a cycle, that passes for an edge list."""
    if not 2 <= len(counts) <= 4 or not all(count.isdecimal() and len(count) < 10 for count in counts):
        return False
    n, m, form, weights = [*map(int, counts), *(0, 1)[len(counts) - 2 :]]
    if n <= 3 or str(form).strip("01") or not n <= text.count("\n") <= 2 * n + start + 2:
        return False
    # The digits of the third count announce a size and weights for each vertex, and a weight for each edge.
    skipped, step = form // 100 + form // 10 % 10 * weights, 1 + form % 10
    rows = [line.split() for line in text.split("\n")[start + 1 :] if not line.startswith("%")]
    arcs = {(str(u), v) for u, row in enumerate(rows, 1) for v in row[skipped::step]}
    return len(arcs) == 2 * m and all(u != v and (v, u) in arcs for u, v in arcs)


def unread(name: str) -> InputError:
    return InputError(
        f"this is {name}, which cdgp does not read; save the graph as a table of edges, GraphML or DIMACS"
    )


def graph6_size(text: str) -> tuple[int, int]:
    """Return the number of vertices at the start of graph6 or sparse6 data, and how many characters it takes."""
    first, end = (2, 8) if text.startswith("~~") else (1, 4) if text.startswith("~") else (0, 1)
    return sum((ord(char) - 63) << 6 * place for place, char in enumerate(reversed(text[first:end]))), end


def is_graph6(line: str) -> bool:
    """Return whether the line has the characters and the length of a graph in one of nauty's formats."""
    if not _GRAPH6.fullmatch(line):
        return False
    if line[0] in ":&;":
        return True
    n, used = graph6_size(line)
    return len(line) in (used + (n * (n - 1) // 2 + 5) // 6, _HEAD_CHARACTERS)
