"""Is a trained detector better than guessing, better than the one in use, and still as good as it was?

One participant's windows are correlated, so confidence limits come from a bootstrap over participants.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from analysis.arrays import Bools, Floats
from analysis.messages import Wording
from analysis.stress.evaluation.validation import figures
from analysis.stress.interface import Detector
from analysis.stress.training_data.feature_table import Examples, labelled
from analysis.stress.training_data.labels import LabelledWearing, window_labels
from analysis.trips import Quality

Result = dict[str, Any]
"""As `validate` gives it: with `balanced_accuracy`, and a `confusion` for each of the `participants`."""

_DRAWS = 1000
_USEFUL_FROM = 0.55
_WORTH_A_CHANGE = 0.02
DRIFT = 0.1
FEWEST_FOR_DRIFT_S = 120


class Onlooker:
    """Lets a finished detector score the labelled wearings as they stream past, so that they are read only once."""

    def __init__(self, detector: Detector):
        self._detector = detector
        self._scores: list[pd.DataFrame] = []

    def watching(self, wearings: Iterable[LabelledWearing]) -> Iterator[LabelledWearing]:
        for wearing in wearings:
            signals = wearing.signals
            if wearing.labels and (signals.eeg or not self._detector.reads_eeg):
                found = self._detector.detect(signals)
                usable = (signals.quality if found.quality is None else found.quality) == Quality.OK
                kept = np.flatnonzero(usable & np.isfinite(window_labels(signals, wearing.labels)))
                columns = {
                    "person": wearing.participant,
                    "time": signals.start + kept,
                    "found": found.probability[kept],
                }
                self._scores.append(pd.DataFrame(columns))
            yield wearing

    def result_on(self, examples: Examples) -> Result | None:
        """The detector's result on the labelled examples; None if it cannot score most.

        Unscored windows count as calm.
        """
        if not self._scores:
            return None
        known = labelled(examples)[["person", "time", "stress"]].astype({"time": int})
        rows = known.merge(pd.concat(self._scores).drop_duplicates(["person", "time"]), how="left")
        if rows.found.isna().mean() > 0.5:
            return None
        stress, found = rows.stress.to_numpy() > 0, rows.found.to_numpy()
        people = {person: _figures(stress[own], found[own]) for person, own in rows.groupby("person").indices.items()}
        return _figures(stress, found) | {"participants": people}


def is_guessing(result: Result) -> bool:
    if result["balanced_accuracy"] < _USEFUL_FROM:
        return True
    return bool(result["participants"]) and _lower_bound(_drawn(result, sorted(result["participants"]))) <= 0.5


def compare(own: Result, rival: Result | None) -> dict[str, Any]:
    """Both balanced accuracies, and the `verdict`: `guessing`, `better`, `no_better` or `worse`.

    The result names no participant.
    """
    accuracies = {"own": own["balanced_accuracy"], "rival": rival and rival["balanced_accuracy"]}
    if is_guessing(own):
        return accuracies | {"verdict": "guessing"}
    if rival is None:
        return accuracies | {"verdict": "better"}
    people = sorted(set(own["participants"]) & set(rival["participants"]))
    gain, gains = accuracies["own"] - accuracies["rival"], _drawn(own, people) - _drawn(rival, people)
    if gain >= _WORTH_A_CHANGE and _lower_bound(gains) > 0:
        return accuracies | {"verdict": "better"}
    return accuracies | {"verdict": "worse" if gain <= -_WORTH_A_CHANGE and _lower_bound(-gains) > 0 else "no_better"}


def _figures(stress: np.ndarray, probability: Floats) -> Result:
    return figures(stress, np.nan_to_num(probability))


def _drawn(result: Result, people: list[str]) -> Floats:
    """The balanced accuracy of each bootstrap sample. The fixed seed pairs the samples of two results."""
    confusions = np.array([result["participants"][person]["confusion"] for person in people])
    drawn = confusions[np.random.default_rng(0).integers(len(people), size=(_DRAWS, len(people)))].sum(axis=1)
    totals = drawn.sum(axis=2)
    return np.asarray((np.diagonal(drawn, axis1=1, axis2=2) / np.where(totals > 0, totals, np.nan)).mean(axis=1))


def _lower_bound(drawn: Floats) -> float:
    return float(np.nanpercentile(drawn, 5))


class _Drift(Wording, prefix="drift"):
    WORSE = "On labels added since its training, its balanced accuracy is {now:.2f}, down from {validated:.2f}."


def drift_warning(validated: float, stress: Bools, probability: Floats) -> str:
    """A warning if the detector does clearly worse on new labels than it did in validation; otherwise empty."""
    if min(stress.sum(), (~stress).sum()) < FEWEST_FOR_DRIFT_S:
        return ""
    now = figures(stress, probability)["balanced_accuracy"]
    if now >= validated - DRIFT:
        return ""
    return _Drift.WORSE(now=now, validated=validated)
