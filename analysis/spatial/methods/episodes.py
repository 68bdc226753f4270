"""The episode scan: where do episodes start more often than the passing trips lead us to expect?

A kernel-weighted form of the Poisson scan statistic. It counts onsets, since one episode covers a dozen overlapping
windows and runs on well past its cause. Where the windows have graded evidence, each of its peaks counts as an onset,
weighted by its strength.
"""

import numpy as np

from analysis.arrays import Bools, Floats, Ints
from analysis.spatial.geometry.grid import Grid, disc, quartic
from analysis.spatial.inputs.sample import Sample
from analysis.spatial.scans.scan import Proposal, Scan, cell_scores

# The unit (see `scans.scan`) on a straight path through a quartic kernel: sum of squared weights / sum of weights.
UNIT = 0.76
# Half the square of 2.33: the likelihood-ratio test at 1 %, one-sided.
UNCORRECTED_SCORE = 2.71
ADDED_PER_S = 0.012
PRIOR_EPISODES = 6


def propose(sample: Sample, grid: Grid, radius_m: float, rng: np.random.Generator) -> Proposal:
    # Cells beside the path see only the kernel's rim, and would pull the peak off the street.
    on_path = grid.spread(grid.totals(), disc(grid.cell_m, min(radius_m, 1.5 * grid.cell_m))) > 0
    kernel = quartic(grid.cell_m, radius_m)
    marks = sample.onset if sample.strength is None else sample.strength > 0
    scan = Scan(sample, grid, marks, np.ones(len(grid.visited)), kernel, on_path, trip_weights(sample), sample.strength)
    squares = scan.expected_of(scan.worth**2, scan.amounts * scan.amounts)
    reached = scan.expected > 0
    unit = UNIT * np.divide(squares, scan.expected, out=np.ones(len(grid)), where=reached)

    def pick(marked: Ints) -> Bools:
        sums = scan.sums(marked)
        hot = sums > scan.expected
        hot[hot] = cell_scores(sums[hot], scan.expected[hot], unit[hot]) > UNCORRECTED_SCORE
        return hot

    return Proposal(scan, pick, unit)


def trip_weights(sample: Sample) -> Floats:
    """Each trip's weight: the log-likelihood ratio of one episode, if a stressor adds `ADDED_PER_S` to the rate.

    So an episode counts more on a trip that has few. A trip's rate is shrunk toward its participant's, and that toward
    the study's. No rotation changes a rate, so the test stays exact.
    """
    first, windows = sample.trip_bounds[:-1], np.diff(sample.trip_bounds)
    amounts = sample.onset if sample.strength is None else sample.strength
    onsets, person = np.add.reduceat(amounts, first, dtype=float), sample.participant[first]
    own = (np.bincount(person, onsets) + 3) / (np.bincount(person, windows) + 3 * windows.sum() / max(onsets.sum(), 1))
    rates = (onsets + PRIOR_EPISODES) / (windows + PRIOR_EPISODES / own[person])
    return np.asarray(np.log1p(ADDED_PER_S / rates))
