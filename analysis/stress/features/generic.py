"""Generic time-series features from tsfresh, as in Iqbal 2023, section 7.3."""

import numpy as np
import pandas as pd

from analysis.arrays import frames
from analysis.extras import optional
from analysis.regression import Features
from analysis.series.alignment import EDA_HZ
from analysis.signals.cleaning import CleanSignals
from analysis.signals.skin.eda import relative
from analysis.stress.features.spans import personal

STEP_S = 10
# Only tsfresh's fast calculators: the full set takes longer than the recording lasted.
CALCULATORS: dict[str, list[dict[str, object]] | None] = {
    **dict.fromkeys(["median", "standard_deviation", "mean_change", "mean_abs_change", "count_above_mean"]),
    **dict.fromkeys(["longest_strike_above_mean", "first_location_of_maximum", "mean_second_derivative_central"]),
    "autocorrelation": [{"lag": 2}, {"lag": 10}],
    "cid_ce": [{"normalize": True}],
    "number_peaks": [{"n": 3}],
    "fft_coefficient": [{"coeff": number, "attr": "abs"} for number in (1, 3, 6)],
    "energy_ratio_by_chunks": [{"num_segments": 2, "segment_focus": 1}],
}


def tsfresh_features(signals: CleanSignals) -> Features:
    """Features of a minute of EDA at 1 Hz, computed for every tenth window."""
    level = relative(signals.eda.values)[::EDA_HZ]
    minutes = frames(level - np.median(level), 60, STEP_S, 25)
    rows = pd.DataFrame({"id": np.arange(len(minutes)).repeat(60), "eda": minutes.ravel()})
    table = optional("tsfresh", "research").extract_features(
        rows, CALCULATORS, column_id="id", n_jobs=0, disable_progressbar=True
    )
    return {
        name: personal(values.to_numpy().repeat(STEP_S)[: len(signals)], signals.usable)
        for name, values in table.items()
    }
