"""How near --economise comes to the cheapest sights, and how long it takes."""

import time

import numpy as np

from misclose.core.analysis.economy import cost_of, needless_sights
from tests.designs import cheapest_by_trying_all, design, small_design, with_standard

CASES = 40


def economised_cost(full):
    edit = needless_sights(full)
    return cost_of(full.network, edit.apply(full.network).observations.used if edit else full.used)


def economising():
    ratios = np.array(
        [economised_cost(full) / cheapest_by_trying_all(full) for full in map(small_design, range(CASES))]
    )
    print(f"{CASES} designs of 14 sights: {100 * (ratios.mean() - 1):.1f}% over the optimum on average,", end=" ")
    print(f"{100 * (ratios.max() - 1):.0f}% at worst, and at it in {np.count_nonzero(ratios == 1)}")
    for sights in (500, 2450):
        full, began = with_standard(design(1, 50, sights), 2), time.process_time()
        cost, seconds = economised_cost(full), time.process_time() - began
        print(f"50 points and {sights} sights: from {cost_of(full.network, full.used)} to {cost} in {seconds:.1f} s")
