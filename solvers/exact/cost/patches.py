"""Local changes to a plan: annealing patches of the best one, and mending the running one."""

from cdgp.problem.instance import Instance
from cdgp.solvers.exact.cost.cooling import DESCENT_SWEEPS, STEP_SECONDS
from cdgp.solvers.exact.network.annealing_kernel import Schedule
from cdgp.solvers.exact.network.bounds import ValueBounds
from cdgp.solvers.exact.network.chain import Chain, Energies
from cdgp.solvers.exact.shared.scheduler import Steps, luby

PATCH_CELLS, PATCH_SWEEPS, PATCH_HEATS = (3.0, 30.0), (20.0, 500.0), (0.1, 0.3, 0.05)
"""Of the patches by which the best plan is improved: the range of the first heat, and the last."""
MENDING_SECONDS = 0.003
"""For one repair of the running plan, times the Luby sequence."""


def improve_patches(bounds: ValueBounds, energies: Energies) -> Steps:
    """Anneal patches of the best plan, or else of the running one."""
    network, chain = energies.network, Chain(energies, bounds.new_random(), bounds.run.stop_flag)
    heats = (share * energies.hard for share in PATCH_HEATS)
    schedule = Schedule(*PATCH_CELLS, *PATCH_SWEEPS, *heats)
    running = running_plan(bounds.instance)
    while True:
        upper = bounds.upper
        chain.start(network.values_from(bounds.run.plan or running))
        offered = None if bounds.run.plan is None else chain.energy
        while bounds.upper == upper:
            chain.anneal_patches(schedule, max(STEP_SECONDS / 4, bounds.report_seconds))
            if not chain.broken and chain.energy != offered:
                bounds.offer_plan(chain.plan())
                offered, upper = chain.energy, bounds.upper
            yield chain.spent()


def mend_running_plan(bounds: ValueBounds, energies: Energies) -> Steps:
    """Repair the running plan by the breakout method, again and again. Its moves spread out from the trouble."""
    chain = Chain(energies, bounds.new_random(), bounds.run.stop_flag)
    running, least = energies.network.values_from(running_plan(bounds.instance)), None
    for length in luby():
        chain.start(running)
        for _ in range(length):
            is_valid = chain.repair(MENDING_SECONDS)
            if is_valid:
                chain.start(chain.values)
                chain.sweep(0.0, DESCENT_SWEEPS)
            if is_valid and not chain.broken and (least is None or chain.energy < least):
                least = chain.energy
                bounds.offer_plan(chain.plan())
            yield chain.spent()
            if is_valid:
                break


def running_plan(instance: Instance) -> list[list[int]]:
    return [[color for color, _ in own] for own in instance.keep or [()] * instance.n]
