"""The episode scan written plainly, with one sparse product per permutation: the peer in `hotspot_speed`."""

import sys

import numpy as np
import pandas as pd
from pyproj import Transformer
from scipy.sparse import csr_array
from scipy.spatial import KDTree


def main(path, permutations):
    rows = pd.read_csv(path).dropna()
    points = np.column_stack(Transformer.from_crs(4326, 32631, always_xy=True).transform(rows.lon, rows.lat))
    cells, home = np.unique(points // 2, axis=0, return_inverse=True)
    tree = KDTree(cells * 2)
    pairs = tree.sparse_distance_matrix(tree, 12, output_type="ndarray")
    kernel = csr_array(((1 - (pairs["v"] / 12) ** 2) ** 2, (pairs["i"], pairs["j"])))

    trip = pd.factorize(rows.trip)[0]
    lengths = np.bincount(trip)
    onsets = np.flatnonzero(np.diff(rows.stress, prepend=0) > 0)
    own = trip[onsets]
    first = (np.cumsum(lengths) - lengths)[own]
    expected = kernel @ np.bincount(home, (np.bincount(own, minlength=len(lengths)) / lengths)[trip]) + 0.3

    def highest(marked):
        observed = np.maximum(kernel @ np.bincount(home[marked], minlength=len(cells)) + 0.3, expected)
        return np.max(observed * np.log(observed / expected) - observed + expected)

    rng = np.random.default_rng(0)
    maxima = [
        highest(first + (onsets - first + rng.integers(lengths)[own]) % lengths[own]) for _ in range(permutations)
    ]
    print((1 + np.sum(np.array(maxima) >= highest(onsets))) / (1 + permutations))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
