from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from analysis.signals.spectra import likeliest_path


@given(st.integers(0, 999))
def test_the_likeliest_path_is_the_best_of_all(seed):
    evidence, cost = np.random.default_rng(seed).normal(size=(4, 5)), np.array([0, 0.3, 1.2])
    allowed = [path for path in product(range(5), repeat=4) if np.abs(np.diff(path)).max() <= 2]
    best = max(allowed, key=lambda path: evidence[range(4), path].sum() - cost[np.abs(np.diff(path))].sum())
    assert tuple(likeliest_path(evidence, cost)) == best
