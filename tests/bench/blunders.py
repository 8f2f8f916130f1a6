"""How often a planted mistake is named, and how often a clean survey is accused. All surveys are simulated."""

import json
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from misclose import core
from misclose.core.errors import AdjustmentError, InputError
from misclose.core.methods.adjust import adjust
from misclose.core.methods.robust import gross_rows
from tests import jobs, synthetic
from tests.planted import by_coordinates, with_errors

FIRST_SEED, JOB_SEEDS, CLEAN_SEEDS = 20_000, 2, 20
"""The prices of the search were chosen on other seeds."""
POINTS, TRIALS, TIMES_DETECTABLE = 40, 200, 1.5
GROSS_POINTS, GROSS_TRIALS = 20, 10


@dataclass
class Tally:
    trials: int = 0
    false_alarms: int = 0
    first: int = 0
    """The planted error is the first suspect."""
    named: int = 0
    """It is the first suspect or one of its twins."""
    twins: int = 0
    others: int = 0
    """More than one observation is flagged."""

    def row(self, name):
        shares = (self.named, self.first, self.others, self.false_alarms)
        figures = " | ".join(f"{count / self.trials:.1%}" for count in shares)
        return f"| {name} | {figures} | {self.twins / self.trials:.1f} |"


def trial(shape, points, seed, tallies):
    """Adjust a clean network, then plant an error in one of its checked observations, chosen at random."""
    network, rng = synthetic.network(shape, points, seed), np.random.default_rng([seed, 1])
    clean = by_coordinates(network)
    row = rng.choice(np.flatnonzero(np.isfinite(clean.quality.detectable)))
    error = rng.choice([-1, 1]) * TIMES_DETECTABLE * clean.quality.detectable[row]
    suspects = adjust(with_errors(network, [row], error), clean.options, clean).quality.suspects
    for tally in tallies:
        tally.trials += 1
        tally.false_alarms += bool(clean.quality.suspects)
        if suspects:
            tally.first += suspects[0].row == row
            tally.named += row in (suspects[0].row, *suspects[0].twins)
            tally.twins += len(suspects[0].twins)
            tally.others += len(suspects) > 1


def survives(shape, seed, approximate):
    """Whether `robust` names an error of 100 m or 200 gon, takes nothing else for gross, and fits the rest."""
    clean = by_coordinates(synthetic.network(shape, GROSS_POINTS, seed))
    network = synthetic.network(shape, GROSS_POINTS, seed, approximate)
    row = np.random.default_rng([seed, 2]).choice(np.flatnonzero(clean.quality.redundancy > 0.01))
    error = np.pi if network.observations.angular[row] else 100
    try:
        result = by_coordinates(with_errors(network, [row], error), robust=True)
    except AdjustmentError:
        return False
    named = any(row in (suspect.row, *suspect.twins) for suspect in result.quality.suspects)
    alone = len(gross_rows(result.network, result.quality.suspects)) <= 1
    return named and alone and result.weighted_squares <= clean.weighted_squares + 1e-3


def job_trial(path, name, seed, blunder):
    """The causes of one job as the JSON has them, and its fault. The causes are None if nothing shows a mistake."""
    text, truth = jobs.job(name, seed, blunder)
    path.write_text(text)
    survey = core.read(path)
    try:
        result = json.loads(core.adjust(survey, method="coordinates").json())
    except AdjustmentError:
        with suppress(AdjustmentError):
            return json.loads(core.check(survey).json())["causes"], truth["fault"]
        return [], truth["fault"]
    test = result["global_test"]
    shows = (test and result["sigma0"] > test["upper"]) or not all(each["used"] for each in result["observations"])
    return result["causes"] if shows or not blunder else None, truth["fault"]


def causes(seeds=JOB_SEEDS):
    print(f"{len(jobs.JOBS)} jobs, each with {seeds} seeds of its own\n")
    print("| Mistake | Trials | Named | Named first | With a further cause |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:

        def trials(blunder, seeds):
            for number, name in enumerate(jobs.JOBS):
                for seed in range(FIRST_SEED + 100 * number, FIRST_SEED + 100 * number + seeds):
                    # The job cannot hold the blunder, or a reader refuses it with the line at fault.
                    with suppress(LookupError, InputError):
                        found, fault = job_trial(Path(folder, "job.csv"), name, seed, blunder)
                        if found is not None:
                            yield found, fault

        def show(title, outcomes):
            shares = " | ".join(f"{share:.0%}" for share in np.mean(outcomes, axis=0))
            print(f"| {title} | {len(outcomes)} | {shares} |", flush=True)

        total = []
        for blunder in jobs.BLUNDERS:
            ranks = [(jobs.rank(found, fault), len(found)) for found, fault in trials(blunder, seeds)]
            total += (outcomes := [(rank is not None, rank == 0, many > 1) for rank, many in ranks])
            show(f"`{blunder}`", outcomes)
        show("all", total)
        clean = [bool(found) for found, _ in trials(None, CLEAN_SEEDS)]
        print(f"\nOf {len(clean)} clean jobs, {sum(clean)} get a cause: {np.mean(clean):.1%}.\n")


def main():
    causes()
    snooping()


def snooping(points=POINTS, trials=TRIALS):
    print(f"{trials} networks of each shape, of about {points} points; errors of {TIMES_DETECTABLE} × the detectable\n")
    print("| Shape | First suspect or its twin | First suspect | More than one flag | Clean, but flagged | Twins |")
    print("| --- | --- | --- | --- | --- | --- |")
    total = Tally()
    for number, shape in enumerate(synthetic.SHAPES):
        tally = Tally()
        for seed in range(number * trials, (number + 1) * trials):
            trial(shape, points, seed, (tally, total))
        print(tally.row(f"`{shape}`"), flush=True)
    print(total.row("all"))

    print(f"\nGross errors that --robust survives, of {GROSS_TRIALS}, in networks of about {GROSS_POINTS} points\n")
    print("| Shape | With approximate coordinates | Without |\n| --- | --- | --- |")
    for shape in synthetic.SHAPES:
        counts = (sum(survives(shape, seed, given) for seed in range(GROSS_TRIALS)) for given in (True, False))
        print(f"| `{shape}` | {' | '.join(map(str, counts))} |", flush=True)
