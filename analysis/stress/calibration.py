"""A person's own detector from a few of their labelled windows (Nkurikiyeyezu et al., section 4)."""

from collections.abc import Sequence

import pandas as pd

from analysis.errors import Refusal
from analysis.messages import say
from analysis.stress.built_in.general import LinearDetector
from analysis.stress.catalogue import BUILT_IN
from analysis.stress.interface import Detector
from analysis.stress.learners.methods import METHODS
from analysis.stress.learners.table_detector import TrainedDetector
from analysis.stress.training_data.feature_table import Examples, at_most, feature_columns

Calibratable = LinearDetector | TrainedDetector
FEWEST_OWN = 2
MOST_OWN = 1000
OWN_SHARE = 0.15


def starting_point(detector: Detector) -> Calibratable:
    """The detector to calibrate. `general` replaces a network or an unsupervised one, which cannot be calibrated."""
    if detector.reads_eeg:
        raise Refusal(say("An EEG detector is not calibrated. Train it again, with this person's labels in the study."))
    if isinstance(detector, TrainedDetector) and METHODS[detector.recipe.method].needs_labels:
        return detector
    return detector if isinstance(detector, LinearDetector) else starting_point(BUILT_IN["general"]())


def feature_sets_of(base: Calibratable) -> Sequence[str]:
    return base.recipe.features if isinstance(base, TrainedDetector) else base.feature_sets


def calibrate(base: Calibratable, own: Examples) -> Calibratable:
    if min((own.stress == truth).sum() for truth in (0, 1)) < FEWEST_OWN:
        raise Refusal(
            say("Calibration needs 15 s or more of this person's stress and of their calm, with a usable signal.")
        )
    if isinstance(base, LinearDetector):
        return base.calibrated(feature_columns(own), own.stress.to_numpy() > 0)
    own = at_most(own, MOST_OWN, base.recipe.seed).assign(person=-1)
    # Repeat the person's few windows, or thousands of others would outweigh them.
    repeats = max(1, round(OWN_SHARE * len(base.examples) / len(own)))
    return TrainedDetector.of("personal", base.recipe, pd.concat([base.examples, *[own] * repeats]))
