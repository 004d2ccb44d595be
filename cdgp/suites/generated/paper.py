"""The paper's random graphs: four of each class and size, under each of its three problems."""

from collections.abc import Callable
from functools import partial
from itertools import product

from cdgp.graphs.generate import draw_random_graph
from cdgp.graphs.portable_random import PortableGenerator
from cdgp.problem.instance import Instance, Problem

SIZES = (4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20)
CLASSES = ("tree", "even", "odd")
NUMBERS = (1, 2, 3, 4)
MAX_DISTANCE = 30


def members() -> dict[str, Callable[[], Instance]]:
    return {
        f"{problem}-{n}-{graph_class}-{number}": partial(instance, problem, n, graph_class, number)
        for problem, n, graph_class, number in product(Problem, SIZES, CLASSES, NUMBERS)
    }


def instance(problem: Problem, n: int, graph_class: str, number: int) -> Instance:
    rng = PortableGenerator([n, CLASSES.index(graph_class), number])
    return Instance(tuple(range(1, n + 1)), draw_random_graph(rng, n, graph_class, None, MAX_DISTANCE), problem)
