"""The episode scan: where do episodes start more often than the passing trips lead us to expect?

A kernel-weighted form of the Poisson scan statistic. It counts onsets, since one episode marks a
dozen overlapping windows and runs on well past its cause.
"""

import numpy as np

from analysis.arrays import Bools, Ints
from analysis.spatial.grid import Grid, disc, quartic
from analysis.spatial.sample import Sample
from analysis.spatial.scan import Proposal, Scan, cell_scores

# Along a straight path through a quartic kernel, the sum of squared weights over the sum of weights.
UNIT = 0.76
# Half the square of 2.33: the likelihood-ratio test at 1 %, one-sided.
UNCORRECTED_SCORE = 2.71


def propose(sample: Sample, grid: Grid, radius_m: float, rng: np.random.Generator) -> Proposal:
    # Cells beside the path see only the kernel's rim, and would pull the peak off the street.
    on_path = grid.spread(grid.totals(), disc(grid.cell_m, min(radius_m, 1.5 * grid.cell_m))) > 0
    scan = Scan(sample, grid, sample.onset, np.ones(len(grid.visited)), quartic(grid.cell_m, radius_m), on_path)

    def pick(marked: Ints) -> Bools:
        sums = scan.sums(marked)
        hot = sums > scan.expected
        hot[hot] = cell_scores(sums[hot], scan.expected[hot], UNIT) > UNCORRECTED_SCORE
        return hot

    return Proposal(scan, pick, UNIT)
