"""The prover for the rule `dolls`, which writes out the prices and the table of a Russian doll search."""

from cdgp.solvers.exact.bandwidth.dolls.orders import Orders
from cdgp.solvers.exact.bandwidth.dolls.prices import shallow_tables
from cdgp.solvers.exact.bandwidth.dolls.table import SCALE, Dolls
from cdgp.solvers.exact.proving.task import Colorable, Prover, Refutation, Task, racing
from cdgp.solvers.exact.shared.subtrees import Subtrees


def prove_by_dolls(task: Task) -> Prover:
    graph, tables = task.graph(), list[Dolls]()

    def refutation(dolls: Dolls) -> Refutation:
        claim = {"rule": "dolls", "scale": SCALE, "depth": dolls.depth}
        return Refutation(task.vertices, claim, [dolls.price, dolls.least[2 : dolls.depth + 1]])

    def by_the_table() -> Prover:
        for _ in best.fill():
            if best.bound > graph.span:
                return refutation(best)
            yield
        return None

    def by_the_orders() -> Prover:
        orders = Orders(best, graph.span)
        for _ in orders.steps(Subtrees()):
            if orders.colors is not None:
                raise Colorable
            yield
        return refutation(best)

    for _ in shallow_tables(graph.matrix(), task.run.stop_flag, tables):
        if tables[-1].bound > graph.span:
            return refutation(tables[-1])
        yield
    best = max(tables, key=Dolls.promise)
    return (yield from racing({by_the_table(): 1, by_the_orders(): 1}, task.run))
