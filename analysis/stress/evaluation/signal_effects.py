"""Which signals respond to the labelled stress (Iqbal 2023, sections 3.4.8 and 6.3.6)."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import ttest_1samp
from sklearn.metrics import log_loss

from analysis.errors import Refusal
from analysis.extras import optional
from analysis.messages import say
from analysis.regression import logistic_model
from analysis.stress.training_data.feature_table import MEASURES, Examples

TITLES = {
    "heart_rate": say("Heart rate, a minute"),
    "breathing_rate": say("Breaths, a minute"),
    "log_eda": say("EDA, natural logarithm"),
}


def responding_signals(examples: Examples) -> list[dict[str, Any]]:
    """The effect of stress on each measure that three or more participants have in both stress and calm."""
    found = []
    for measure in MEASURES:
        rows = examples[["person", "period", "time", "stress"]].assign(y=examples[measure]).dropna()
        means = rows.groupby(["person", "stress"]).y.mean().unstack().reindex(columns=[0.0, 1.0]).dropna()
        differences = means[1.0] - means[0.0]
        if len(differences) >= 3 and differences.std() > 1e-9:
            found.append(
                {
                    "signal": TITLES[measure],
                    "difference": float(differences.mean()),
                    # Over people, not windows: those overlap, and would make any difference look certain.
                    "p_value": float(ttest_1samp(differences, 0).pvalue),
                    "deviance_explained": _deviance_explained(rows),
                    **_mixed_model(rows),
                }
            )
    return found


def _deviance_explained(rows: pd.DataFrame) -> float:
    centred = (rows.y - rows.groupby("person").y.transform("mean")).to_numpy()[:, None]
    fitted = logistic_model(1e6).fit(centred, rows.stress).predict_proba(centred)[:, 1]
    return float(1 - log_loss(rows.stress, fitted) / log_loss(rows.stress, np.full(len(rows), rows.stress.mean())))


def _mixed_model(rows: pd.DataFrame) -> dict[str, Any]:
    """y ~ time * stress + (1 + time | participant), on each span's mean, with time in hours from the day's middle."""
    spans = rows.groupby(["person", "period"], as_index=False).mean()
    spans["time"] = (spans.time - spans.groupby(["person", spans.time // 86_400]).time.transform("mean")) / 3600
    try:
        formulas = optional("statsmodels.formula.api", "research")
        with warnings.catch_warnings(action="ignore"):
            fitted = formulas.mixedlm("y ~ time * stress", spans, groups=spans.person, re_formula="~time").fit()
            effect, p_value = float(fitted.params["stress"]), float(fitted.pvalues["stress"])
    except Refusal as refusal:
        return {"mixed_model_missing": str(refusal)}
    except (np.linalg.LinAlgError, ValueError):
        effect = p_value = np.nan
    if not np.isfinite(effect + p_value):
        return {"mixed_model_missing": say("There are too few spans for it.")}
    return {"mixed_effect": effect, "mixed_p_value": p_value}
