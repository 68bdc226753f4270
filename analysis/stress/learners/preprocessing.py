"""What comes before a classifier: fill, scale, select and balance. Each is fitted on the training rows alone."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.stats import false_discovery_control, mannwhitneyu, ttest_ind
from sklearn.cluster import MiniBatchKMeans
from sklearn.decomposition import PCA
from sklearn.impute import SimpleImputer
from sklearn.metrics import pairwise_distances_argmin
from sklearn.neighbors import NearestNeighbors
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, PowerTransformer, RobustScaler

from analysis.arrays import Bools, Floats, Ints
from analysis.stress.learners.recipe import Recipe

Transform = Callable[[Floats], Floats]
MOST_CORRELATION = 0.4
ADASYN_GROWTH = 1.25


def fit_transform(table: Floats, stress: Bools, recipe: Recipe) -> Transform:
    skewed = [RobustScaler(), PowerTransformer("yeo-johnson")] if "nkurikiyeyezu" in recipe.features else []
    filled = SimpleImputer(strategy="median", keep_empty_features=True)
    scaling = make_pipeline(filled, *skewed, RobustScaler(), FunctionTransformer(lambda rows: rows.clip(-5, 5)))
    with warnings.catch_warnings(action="ignore"):  # Constant features cause warnings.
        scaled = scaling.fit_transform(table)
        select = {"t-test-pca": _t_test_pca, "relevance": _relevance}.get(recipe.selection)
        selection = select(scaled, stress) if select else None
    return (lambda rows: selection(scaling.transform(rows))) if selection else scaling.transform


def balance(table: Floats, stress: Bools, recipe: Recipe) -> tuple[Floats, Bools]:
    rare, common = sorted((np.flatnonzero(stress), np.flatnonzero(~stress)), key=len)
    if recipe.balancing == "none":
        return table, stress
    if recipe.balancing == "undersample":
        kept = np.r_[rare, np.random.default_rng(recipe.seed).choice(common, len(rare), replace=False)]
        return table[kept], stress[kept]
    made = _adasyn(table, rare, min(round(ADASYN_GROWTH * len(rare)), len(common)) - len(rare), recipe.seed)
    centres = MiniBatchKMeans(len(rare) + len(made), init="random", n_init=1, max_iter=5, random_state=recipe.seed)
    if len(common) > centres.n_clusters:
        common = common[pairwise_distances_argmin(centres.fit(table[common]).cluster_centers_, table[common])]
    kept = np.r_[common, rare]
    return np.vstack([table[kept], made]), np.r_[stress[kept], np.full(len(made), stress[rare[0]])]


def _adasyn(table: Floats, rare: Ints, count: int, seed: int) -> Floats:
    """ADASYN: interpolate new rows of the rare class, mostly where the other class is near (He et al. 2008).

    imbalanced-learn has it, but does not install beside the current scikit-learn.
    """
    rng, neighbours = np.random.default_rng(seed), min(5, len(rare) - 1)
    around = NearestNeighbors().fit(table).kneighbors(table[rare], neighbours + 1, return_distance=False)
    hardness = np.mean(~np.isin(around, rare), axis=1) + 1e-9
    first = rng.choice(len(rare), count, p=hardness / hardness.sum())
    alike = NearestNeighbors().fit(table[rare]).kneighbors(n_neighbors=neighbours, return_distance=False)
    here, there = table[rare[first]], table[rare[alike[first, rng.integers(neighbours, size=count)]]]
    return np.asarray(here + rng.random((count, 1)) * (there - here))


def _t_test_pca(table: Floats, stress: Bools) -> Transform:
    """Sevil's selection: a t-test at 1 %, then the principal components that hold 92 % of the variance."""
    kept = _passing(ttest_ind(table[stress], table[~stress], equal_var=False).pvalue, 0.01)
    components = PCA(0.92, svd_solver="full").fit(table[:, kept])
    return lambda rows: components.transform(rows[:, kept])


def _relevance(table: Floats, stress: Bools) -> Transform:
    """Iqbal's selection: tsfresh's relevance test, then keep the more relevant of any two correlated features."""
    p_values = np.nan_to_num(mannwhitneyu(table[stress], table[~stress]).pvalue, nan=1.0)
    relevant = _passing(false_discovery_control(p_values, method="by"), 0.05)
    correlation = np.abs(np.atleast_2d(np.corrcoef(table.T)))
    kept: list[int] = []
    for feature in relevant[np.argsort(p_values[relevant], kind="stable")]:
        if not (correlation[feature, kept] > MOST_CORRELATION).any():
            kept.append(feature)
    return lambda rows: rows[:, kept]


def _passing(p_values: Floats, level: float) -> Ints:
    """The indices of the p-values at or below `level`; if there is none, of the smallest."""
    p_values = np.nan_to_num(p_values, nan=1.0)
    return np.flatnonzero(p_values <= max(level, p_values.min()))
