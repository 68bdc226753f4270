"""Detectors that need no labels (Iqbal 2023, sections 4.5 and 6.3.6)."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import expit
from sklearn import cluster
from sklearn.neighbors import KNeighborsRegressor

from analysis.arrays import Floats
from analysis.messages import say
from analysis.stress.interface import Detection
from analysis.stress.learners.classifiers import Predict
from analysis.stress.learners.recipe import Recipe
from analysis.stress.training_data.feature_table import MEASURES, STEP_S, Examples

CLUSTERERS: dict[str, tuple[str, Callable[[int], Any]]] = {
    "affinity-propagation": (
        say("Affinity propagation"),
        lambda seed: cluster.AffinityPropagation(damping=0.8, random_state=seed),
    ),
    "birch": ("BIRCH", lambda seed: cluster.Birch(n_clusters=2)),
    "k-means": ("k-means", lambda seed: cluster.KMeans(2, n_init=5, random_state=seed)),
    "mini-batch-k-means": (
        say("Mini-batch k-means"),
        lambda seed: cluster.MiniBatchKMeans(2, n_init=5, random_state=seed),
    ),
    "mean-shift": (say("Mean shift"), lambda seed: cluster.MeanShift(bandwidth=1.0, bin_seeding=True)),
    "dbscan": ("DBSCAN", lambda seed: cluster.DBSCAN(eps=0.35, min_samples=10)),
    "optics": ("OPTICS", lambda seed: cluster.OPTICS(min_samples=10)),
}
SIGNS_OF_AROUSAL = ["arousal.eda_above_past", "arousal.eda_level", "arousal.heart_rate"]
MOST_CLUSTERED = 1000
OUT_OF_RANGE_Z = 1.645
MEMORY_S = 600
INDEPENDENT_AFTER_S = 30
LONGEST_FREEZE_S = 900


def fit_clusters(name: str, examples: Examples, recipe: Recipe) -> Predict:
    """A cluster is stress if its mean arousal is clearly above the overall mean. Noise points are judged singly."""
    rows = _signs(examples.sample(min(len(examples), MOST_CLUSTERED), random_state=recipe.seed))
    with warnings.catch_warnings(action="ignore"):
        clusters = CLUSTERERS[name][1](recipe.seed).fit_predict(rows) + 1
    own = rows.mean(axis=1)
    arousal = np.where(clusters > 0, np.bincount(clusters, own)[clusters] / np.bincount(clusters)[clusters], own)
    neighbours = KNeighborsRegressor(9).fit(rows, arousal > own.mean() + 0.2 * own.std())
    return lambda windows: Detection(neighbours.predict(_signs(windows)))


def fit_reference_range(examples: Examples, recipe: Recipe) -> Predict:
    """Each person's range starts as the population's, narrows at rest, and is frozen while they are above it."""
    by_person = examples.groupby("person")[list(MEASURES)]
    middle, between = by_person.median().mean().to_numpy(), by_person.median().var(ddof=0).to_numpy()
    within = np.maximum(by_person.var().median().to_numpy(), [4, 1, 1e-3])

    def predict(windows: Examples) -> Detection:
        z = np.empty(len(windows))
        for rows in windows.groupby("person").indices.values():
            own = windows.iloc[rows]
            z[rows] = _above_range(
                own.time.to_numpy(float), own[list(MEASURES)].to_numpy(), middle, between + within, within
            )
        return Detection(expit(2 * (z - OUT_OF_RANGE_Z)))

    return predict


def _above_range(time: Floats, values: Floats, middle: Floats, between: Floats, within: Floats) -> Floats:
    """A Kalman filter on each measure's resting value. Their z-scores are combined by Stouffer's method."""
    z, mean, variance, rested = np.empty(len(time)), middle.copy(), between.copy(), time[0]
    for row, elapsed_s in enumerate(np.diff(time, prepend=time[0] - STEP_S)):
        variance = np.minimum(variance + within * elapsed_s / MEMORY_S**2 * INDEPENDENT_AFTER_S, between)
        known = np.isfinite(values[row] + mean + variance)
        away = np.where(known, values[row] - mean, 0)
        z[row] = np.sum(away[known] / np.sqrt(variance + within)[known]) / np.sqrt(max(known.sum(), 1))
        settling = time[row] - time[0] < 120 or time[row] - rested > LONGEST_FREEZE_S
        if z[row] <= OUT_OF_RANGE_Z:
            rested = time[row]
        if z[row] <= OUT_OF_RANGE_Z or settling:
            gain = np.where(known, variance / (variance + within * INDEPENDENT_AFTER_S / min(elapsed_s, STEP_S)), 0)
            mean, variance = mean + gain * away, variance * (1 - gain)
    return z


def _signs(examples: Examples) -> Floats:
    return np.nan_to_num(examples[SIGNS_OF_AROUSAL].to_numpy(float))
