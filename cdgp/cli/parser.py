"""Every command and flag. Nothing heavy is imported here, so `--help` answers at once."""

from argparse import Action, ArgumentError, ArgumentParser, ArgumentTypeError, BooleanOptionalAction
from typing import Any

from cdgp.errors import quoted, suggestion
from cdgp.limits import CERTIFYING_FACTOR, DEFAULT_CERTIFYING_TIME, DEFAULT_TIME_LIMIT
from cdgp.version import __version__

_PROBLEMS = ("mingeq", "mineq", "eq")
_OBJECTIVES = ("span", "order", "cost")
_SOLVER = "a name from `cdgp solvers`, or path/to/file.py:Name; options go in brackets, NAME[key=value]"


class SuggestingParser(ArgumentParser):
    """The parser of a command also refuses unknown flags itself, so that its own usage is the one shown."""

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        self._words = list(args or ())
        parsed, unknown = super().parse_known_args(args, namespace)
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return parsed, unknown

    def error(self, message: str) -> Any:
        # A mistyped flag also causes other errors: `--solvr sat` leaves the required `--solver` missing.
        if message.startswith(("unrecognized", "the following arguments are required")):
            message += self._hint_at_flag()
        super().error(message)

    def _hint_at_flag(self) -> str:
        flags = [flag for flag in self._option_string_actions if flag.startswith("--")]
        typed = (word.partition("=")[0] for word in self._words if word.startswith("-"))
        mistyped = (word for word in typed if word not in self._option_string_actions)
        return next(filter(None, (suggestion("--" + word.lstrip("-"), flags) for word in mistyped)), "")

    def _check_value(self, action: Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            choices = list(map(str, action.choices))
            advice = suggestion(str(value), choices) or f"; choose from {', '.join(choices)}"
            raise ArgumentError(action, f"invalid choice: {quoted(value)}{advice}")


def build_parser() -> ArgumentParser:
    parser = SuggestingParser(
        prog="cdgp",
        description="Solve coloring distance geometry problems, and cross-check the solvers.",
        epilog="Exit codes: 0 done; 1 a contradiction, an invalid coloring or a failed backend; "
        "2 bad input or usage; 3 undecided: a check did not finish, or a plan or a proof that was asked for was not "
        "found; 4 a plan was asked for, and none exists; 130 interrupted.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"cdgp {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, target: str, summary: str, *, json: bool = True) -> ArgumentParser:
        sub: ArgumentParser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(command=target)
        if json:
            sub.add_argument("--json", action="store_true", help="print one JSON object on standard output")
        return sub

    _solve(command("solve", "solve:solve", "solve one instance"))
    _compare(command("compare", "compare:compare", "run several backends and cross-check them"))
    _suites(command("suites", "suites:suites", "list, fetch or check the benchmark suites"))
    _paper(command("paper", "paper:paper", "reproduce the paper's tables, and judge its claims", json=False))
    _verify(command("verify", "verify:verify", "check a solution"))
    _certify(command("certify", "verify:certify", "write a certificate of a result's lower bound or infeasibility"))
    command("solvers", "solvers:solvers", "list the backends")
    _report(command("report", "compare:report", "write a study's report, tables and plots", json=False))
    merge = command("merge", "compare:merge", "join studies into one")
    merge.add_argument("studies", nargs="+", metavar="STUDY", help="a study's folder, or its study.sqlite")
    merge.add_argument("--out", required=True, metavar="DIR", help="a new study, or one to add to")
    _hunt(command("hunt", "backends:hunt", "find a smallest instance on which a solver is wrong"))
    check = command("check-solver", "backends:check_solver", "run the backend contract on a solver")
    check.add_argument("solver", metavar="NAME", help=_SOLVER)
    new = command("new", "new:new", "write a short, working plug-in to start from", json=False)
    new.add_argument("name", metavar="NAME", help="the backend's name, and that of its new file")
    new.add_argument("--kind", required=True, choices=("sat", "milp", "cpsat", "cpmpy", "minizinc", "heuristic"))
    new.add_argument(
        "--demands", action="store_true", help="with a variable for each cell and color, for multicoloring"
    )
    _export(command("export", "backends:export", "write a model for an outside solver", json=False))
    _generate(command("generate", "instances:generate", "make a random instance", json=False))
    _instance_file(info := command("info", "instances:info", "describe an instance, and apply the paper's theorems"))
    _question(info, start=False)
    _convert(command("convert", "instances:convert", "write an instance in another format", json=False))
    template = command("template", "instances:template", "write a workbook to fill in with a channel plan", json=False)
    template.add_argument("out", metavar="FILE", help="a new .xlsx file")
    return parser


def _instance_file(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="DIMACS, a table, .xlsx, JSON, GraphML, GML, graph6, Matrix Market, a CALMA folder, "
        "or suite:NAME/INSTANCE",
    )
    _reading(parser)


def _reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the instance").add_argument
    add("--problem", choices=_PROBLEMS, help="default: the one that the file names, or mingeq")
    add("--uniform", type=int, metavar="D", help="put this distance on every edge")
    add(
        "--demands",
        action=BooleanOptionalAction,
        help="whether each vertex gets its demand of colors; default: if the file has demands, except in DIMACS",
    )
    add("--cells", metavar="FILE", help="a table of the cells: their demand and allowed, blocked and fixed colors")
    add("--blocked", metavar="LIST", help="colors that no vertex may take, such as 13,20-24")
    add = parser.add_argument_group("when a table is ambiguous").add_argument
    add("--layout", choices=("edges", "matrix", "adjacency"), help="an edge list, a matrix or lists of neighbors")
    add("--header", action=BooleanOptionalAction, help="whether the first row is a header, and no data")
    add("--diagonal", action=BooleanOptionalAction, help="whether a triangle includes its diagonal")
    add("--vertex-columns", metavar="A,B", help="the two ends of an edge, each by heading or by number from 1")
    add("--distance-column", metavar="COLUMN", help="a heading, a number, a graph's edge attribute, or none")
    add("--demand-column", metavar="COLUMN", help="a heading, a number, a graph's node attribute, or none")
    add(
        "--column",
        action="append",
        dest="columns",
        metavar="HEADING=ROLE",
        help="settle any column; repeatable. The roles are from, to, neighbors, distance, relation, penalty, cell, "
        "demand, separation, allowed, blocked, fixed, lock, color and ignore",
    )
    add(
        "--row",
        action="append",
        dest="rows",
        metavar="LINES=VERDICT",
        help="read or ignore rows, such as 7-9=ignore, Cells!hidden=read or Old!all=ignore; repeatable",
    )
    add("--similar-names", choices=("same", "distinct"), help="what names are that differ only in case or spacing")
    add("--commas", choices=("list", "thousands"), help="what a comma between digits separates in a list of colors")
    add("--delimiter", help="one character, or comma, semicolon, tab or space")
    add("--encoding", help="such as cp1250; default: UTF-8, UTF-16 or Windows-1252, as detected")
    add("--sheet", action="append", help="the sheet of a workbook that holds the graph; repeatable")


def _question(parser: ArgumentParser, *, start: bool = True) -> None:
    add = parser.add_argument_group("the question").add_argument
    add(
        "--minimize",
        choices=_OBJECTIVES,
        help="the largest color, the distinct colors, or the weights that a plan pays",
    )
    add("--relax", action="append", choices=("edges", "demands"), help="let a plan break these at a cost; repeatable")
    add("--keep", metavar="PLAN", help="change this running plan as little as possible")
    add("--forbid", metavar="LIST", help="a T-coloring: in place of its distance, no edge has these differences")
    add("--labeling", metavar="RULE", help="label the graph: `radio`, or the distances by hops, such as 2,1")
    if start:
        add("--start", metavar="PLAN", help="a first plan, which does not change the question")


def _limits(parser: ArgumentParser, seconds: float = DEFAULT_TIME_LIMIT) -> Any:
    add = parser.add_argument_group("each run").add_argument
    add("--time-limit", type=float, metavar="S", help=f"in seconds; default: {seconds:g}")
    add("--threads", type=int, metavar="N", help="default: 1")
    add("--seed", type=int, metavar="N", help="default: 0")
    return add


def _max_color(parser: ArgumentParser, meaning: str = "only colorings within it count: does it fit?") -> None:
    parser.add_argument("--max-color", type=int, metavar="K", help=meaning)


def _target(parser: ArgumentParser) -> None:
    def target(text: str) -> int | str:
        if text != "known" and not (text.isdecimal() and len(text) < 19):
            raise ArgumentTypeError(f"{text!r} is neither a whole number nor `known`")
        return text if text == "known" else int(text)

    parser.add_argument(
        "--target", type=target, metavar="N", help="end a run at this value, or at the best `known` one"
    )


def _memory_limit(add: Any) -> None:
    add("--memory-limit", metavar="SIZE", help="in MiB, or such as 2G; default: none")


def _solve(parser: ArgumentParser) -> None:
    _instance_file(parser)
    parser.add_argument("--solver", default="auto", metavar="NAME", help=f"{_SOLVER}; default: auto")
    _max_color(parser)
    _question(parser)
    parser.add_argument("--out", metavar="FILE", help="write the result (.json) or the coloring (.csv, .tsv, .xlsx)")
    parser.add_argument("--row-per-cell", action="store_true", help="in that table, put a cell's colors side by side")
    parser.add_argument("--plot", metavar="FILE", help="draw the coloring (.png, .svg, .pdf)")
    parser.add_argument("--count", action="store_true", help="count the optimal colorings, or all within --max-color")
    parser.add_argument("--all", metavar="FILE", help="write those colorings, one a row (.csv, .tsv)")
    _target(parser)
    parser.add_argument("--certificate", metavar="FILE", help="write a proof of the lower bound or the infeasibility")
    parser.add_argument(
        "--certificate-time-limit", type=float, metavar="S", help=f"default: {CERTIFYING_FACTOR} times the time limit"
    )
    _memory_limit(_limits(parser))


def _compare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        metavar="FILE_OR_FOLDER",
        help="instances, suite:NAME or suite:NAME/PATTERN, graph6 files or - for such a stream, "
        "or one .toml file that describes the study",
    )
    add(
        "--solvers",
        metavar="A,B,C",
        help=f"each {_SOLVER}; NAME[key=[1,2]] is a grid; groups such as all and heuristics work too; default: default",
    )
    add("--add-to", metavar="STUDY", help="run only these backends, on a stored study's instances, limits and seeds")
    add("--again", metavar="STUDY", help="repeat a stored study")
    add("--show-code", action="store_true", default=None, help="with --again, print the study's code, and run nothing")
    add("--trust-code", action="store_true", default=None, help="with --again, run the study's plug-ins and commands")
    add("--out", metavar="DIR", help="store each run here as it finishes, and run only what is missing")
    _max_color(parser)
    _target(parser)
    add("--jobs", type=int, metavar="N", help="runs at once, each on cores of its own; default: 1")
    add("--seeds", type=_seeds, metavar="LIST", help="a run for each seed, such as 0,1,2 or 0-9")
    add("--known", metavar="CSV", help="published values: the columns `instance`, and `optimum`, `lower` or `upper`")
    add("--certify", action="store_true", default=None, help="certify the optimum behind each verdict and miss")
    add("--retry-failed", action="store_true", default=None, help="repeat the stored runs that ended in an error")
    add("--rerun", action="append", metavar="NAME", help="repeat the stored runs of this backend or instance")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add(
        "--worker-timeout", type=float, metavar="S", help="give up when it has had no worker for so long; default: wait"
    )
    _question(parser)
    _reading(parser)
    _memory_limit(_limits(parser))


def _seeds(text: str) -> list[int]:
    seeds: list[int] = []
    for part in text.split(","):
        first, _, last = part.strip().partition("-")
        if not (first + last).isdecimal() or not first or not 0 <= int(last or first) - int(first) < 10**6:
            raise ArgumentTypeError(f"{text!r} is not a list such as 0,1,2 or 0-9")
        seeds.extend(range(int(first), int(last or first) + 1))
    return seeds


def _suites(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME[/PATTERN]", help="list these instances; default: sum up all suites")
    add("--fetch", action="store_true", help="download their files now, for use without a network")
    add("--to", metavar="DIR", help="fetch into this folder, to be named by CDGP_DATA; default: the user's cache")
    add("--check", action="store_true", help="check our values against their plans and certificates")


def _paper(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--full", action="store_true", help="use the paper's sizes, which takes minutes; default: a quick size")
    add("--time-limit", type=float, metavar="S", help="of a run in the BPB tables; default: 0.4; the paper's is 10800")
    add("--jobs", type=int, default=1, metavar="N", help="runs at once; default: 1")
    add("--out", metavar="DIR", help="where to write, and to resume; default: paper-quick or paper-full")


def _verify(parser: ArgumentParser) -> None:
    _instance_file(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="a result as JSON, or a table of vertex and color")
    _max_color(parser, "no color may exceed it; default: that of the result")
    _question(parser, start=False)
    parser.add_argument("--recheck", metavar="SOLVER", help="have this backend confirm the bound or the infeasibility")
    parser.add_argument(
        "--certificate",
        metavar="FILE",
        help=f"check this proof of them, by default within {DEFAULT_CERTIFYING_TIME:g} s",
    )
    _limits(parser)


def _certify(parser: ArgumentParser) -> None:
    _instance_file(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="a result; or a coloring, which is to be proven optimal")
    parser.add_argument("certificate", metavar="CERTIFICATE", help="the file to write")
    _question(parser, start=False)
    _memory_limit(_limits(parser, DEFAULT_CERTIFYING_TIME))


def _report(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="DIR", help="the folder given to `compare --out`")
    add("--out", metavar="DIR", help="where to write; default: the study's folder")
    add("--solvers", metavar="A,B,C", help="only these backends, by name or pattern")
    add(
        "--instances", action="append", metavar="A,B,C", help="only these instances, by name or pattern such as 'GEOM*'"
    )
    add("--family", action="append", metavar="[NAME=]PATTERN", help="sum up these instances; default: by folder")
    add("--scatter", metavar="A,B", help="the two backends of the scatter plot; default: the best two")
    add(
        "--bounds",
        action="append",
        metavar="INSTANCE",
        help="plot its bounds over time; default: the six slowest",
    )
    add("--published", metavar="CSV", help="other methods' values: the columns instance, method, value and source")
    add("--superseded", action="store_true", help="include the runs that later commands replaced")


def _hunt(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--solver", required=True, metavar="NAME", help=_SOLVER)
    add("--problem", choices=_PROBLEMS, default="mingeq", help="default: mingeq")
    add("--minimize", choices=_OBJECTIVES, default="span", help="default: span")
    add(
        "--reference",
        metavar="NAME",
        help="the exact solver to compare with; default: cpsat, or sat against cpsat",
    )
    add(
        "--tries",
        type=int,
        default=5000,
        metavar="N",
        help="give up after this many instances; default: 5000",
    )
    add("--time-limit", type=float, default=60, metavar="S", help="or after this many seconds; default: 60")
    add("--max-vertices", type=int, metavar="N", help="the instances grow to this size; default: 30")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--out", metavar="FILE", help="default: a new .col file in the current folder")


def _export(parser: ArgumentParser) -> None:
    _instance_file(parser)
    parser.add_argument(
        "out", metavar="MODEL", help=".lp, .mps, .cnf, .wcnf, .mzn, .dzn, or a CP-SAT proto as .pb or .pbtxt"
    )
    parser.add_argument(
        "--solver", metavar="NAME", help="whose model; default: milp, sat, minizinc or cpsat, by the suffix"
    )
    _max_color(parser, "default: one that allows an optimal coloring")
    _question(parser, start=False)


def _generate(parser: ArgumentParser) -> None:
    add = parser.add_argument
    kinds = ("random", "tree", "even", "odd", "planted", "geometric", "partition")
    add("kind", choices=kinds, help="the paper's random graph or one of its classes, or another family")
    add("numbers", type=int, nargs="+", metavar="N", help="the number of vertices; for partition, the numbers")
    add("--edges", type=int, metavar="M", help="default: drawn at random; for planted, a tree plus 20%%")
    add("--max-distance", type=int, metavar="D", help="default: 30; for geometric, 9")
    add("--span", type=int, metavar="K", help="planted: the hidden colors lie in 1..K; default: 2 D")
    add("--radius", type=float, metavar="R", help="geometric: in the unit square; default: 0.3")
    add("--problem", choices=_PROBLEMS, help="default: mingeq; mineq for planted, eq for partition")
    add("--uniform", type=int, metavar="D", help="put this distance on every edge")
    add("--seed", type=int, metavar="N", help="default: 0")
    add("--out", metavar="FILE", help="default: DIMACS on standard output")


def _convert(parser: ArgumentParser) -> None:
    _instance_file(parser)
    parser.add_argument(
        "out", metavar="OUT", help=".col, .col.b, .json, .csv, .tsv, .txt or .xlsx; add .gz to compress"
    )
    parser.add_argument("--matrix", action="store_true", help="write a table as a separation matrix")
    _question(parser, start=False)
