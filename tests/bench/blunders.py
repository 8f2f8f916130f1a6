"""How often snooping finds a planted error, and how often it flags a clean network. All networks are simulated."""

from dataclasses import dataclass, replace

import numpy as np

from misclose.core.methods.adjust import adjust
from misclose.core.methods.options import Options
from tests import synthetic

POINTS, TRIALS, TIMES_DETECTABLE = 40, 200, 1.5
BY_COORDINATES = Options(method="coordinates")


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
    clean = adjust(network, BY_COORDINATES)
    row = rng.choice(np.flatnonzero(np.isfinite(clean.quality.detectable)))
    value = network.observations.value[row] + rng.choice([-1, 1]) * TIMES_DETECTABLE * clean.quality.detectable[row]
    planted = replace(network, observations=network.observations.changed(row, value=value))
    suspects = adjust(planted, BY_COORDINATES, clean).quality.suspects
    for tally in tallies:
        tally.trials += 1
        tally.false_alarms += bool(clean.quality.suspects)
        if suspects:
            tally.first += suspects[0].row == row
            tally.named += row in (suspects[0].row, *suspects[0].twins)
            tally.twins += len(suspects[0].twins)
            tally.others += len(suspects) > 1


def main(points=POINTS, trials=TRIALS):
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
