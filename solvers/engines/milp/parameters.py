"""Which of a MILP engine's own parameters a user may set.

A gap, a tolerance or a cutoff would turn "optimal" or "infeasible" into a false claim, and each engine has hundreds of
parameters. So only the families that steer the search are passed on. The engine itself then judges names and values.
"""

import re
from collections.abc import Mapping
from typing import Any

from cdgp.errors import InputError, quoted

_STEERING = {
    "cbc": r"cuts(OnOff)?|heuristics(OnOff)?|presolve|nodeStrategy|strongBranching|trustPseudoCosts|passCuts|cutDepth"
    r"|(gomory|clique|knapsack|mixedIntegerRounding|probing|twoMir|zeroHalf|flowCover)Cuts|feasibilityPump|Rins|Rens",
    "highs": r"presolve|mip_(heuristic_\w+|detect_symmetry|allow_restart|pool_\w+|lp_age_limit|pscost_minreliable)",
    "scip": r"(presolving|separating|heuristics|branching|nodeselection|conflict|propagating)/[\w/]+|misc/usesymmetry",
    "gurobi": r"MIPFocus|Heuristics|\w*Cuts|\w*Passes|Presolve|Aggregate|Symmetry|VarBranch|BranchDir|(Node)?Method"
    r"|RINS|NumericFocus|IntegralityFocus",
    "cplex": r"emphasis\.mip|mip\.(cuts\.\w+|strategy\.\w+|limits\.cutpasses)|preprocessing\.(presolve|symmetry)",
}
_EXAMPLES = {"cbc": "cuts=off", "highs": "presolve=off", "scip": "separating/maxroundsroot=0", "gurobi": "Cuts=0"}
_EXAMPLES["cplex"] = "mip.strategy.variableselect=3"
Parameters = Mapping[str, Any]


def parameters_in(options: Mapping[str, Any]) -> Parameters:
    return {name: value for name, value in options.items() if name not in ("engine", "greedy", "log")}


def check_names(engine: str, parameters: Parameters) -> None:
    for name, value in parameters.items():
        if not re.fullmatch(_STEERING[engine], name, re.IGNORECASE):
            raise InputError(
                f"{quoted(name)} is unknown to {engine}, or could make its claims false; beside `engine`, `log` and "
                f"`greedy`, a MILP takes only the parameters that steer the search, such as {_EXAMPLES[engine]}"
            )
        if not re.fullmatch(r"-?[0-9.]+(e[+-]?[0-9]+)?|\w+", str(value)):
            raise InputError(f"the parameter {name} takes a number or a word, not {quoted(value)}")


def rejected(engine: str, name: str, value: Any) -> InputError:
    return InputError(f"{engine} has no parameter {quoted(name)} that takes {quoted(value)}")
