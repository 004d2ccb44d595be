"""`cdgp paper`."""

from argparse import Namespace
from pathlib import Path

import pandas as pd

from cdgp.cli import DONE, INTERRUPTED, say
from cdgp.cli.display import progress_bar
from cdgp.cli.output import show
from cdgp.io.output_folder import OutputFolder
from cdgp.paper import bpb_tables, census, claims, optimality
from cdgp.paper.experiment import FULL_SIZE, QUICK_SIZE, Experiment
from cdgp.run.run import integer_in, seconds_in

_FILES = {"census": census.FILES, "bpb-tables": bpb_tables.FILES, "optimality": optimality.FILES}


def paper(arguments: Namespace) -> int:
    size, jobs = FULL_SIZE if arguments.full else QUICK_SIZE, integer_in("jobs", arguments.jobs, 1, 4096)
    if arguments.time_limit is not None:
        size = size._replace(seconds_in_tables=seconds_in("the time limit", arguments.time_limit))
    folder = Path(arguments.out or ("paper-full" if arguments.full else "paper-quick"))
    names = [f"{name}/{file}" for name, files in _FILES.items() for file in files]
    outputs = OutputFolder(folder, [*names, "claims.csv"], was_written=any(folder.glob("census/batches/*.json")))

    def experiment(name: str, title: str) -> Experiment:
        say(f"{title}, into {folder / name}")
        return Experiment(outputs, name, size, jobs, progress_bar)

    try:
        counts = census.run(experiment("census", "the census of random graphs"))
        runs = bpb_tables.run(experiment("bpb-tables", "the BPB tables"))
        rates = optimality.run(experiment("optimality", "the study of BPB's optimality"))
    except KeyboardInterrupt:
        say("interrupted; the same command resumes")
        return INTERRUPTED
    verdicts = claims.judge(counts, runs, rates)
    Experiment(outputs, "", size, jobs, progress_bar).save_table(pd.DataFrame(verdicts), "claims")
    for claim in verdicts:
        show(f"{claim.verdict:15} {claim.claim}")
        show(f"{'':15}   {claim.evidence}")
    say(f"the tables and figures are in {folder}" + ("" if arguments.full else "; --full uses the paper's sizes"))
    return DONE
