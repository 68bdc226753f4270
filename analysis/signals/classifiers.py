"""The two small classifiers among the signal steps. `python -m ingest.train_signals` writes their weights."""

import json
from functools import cache
from pathlib import Path

from analysis.regression import Regression

WEIGHTS_FILE = Path(__file__).with_suffix(".json")


@cache
def classifier(name: str) -> Regression:
    """`cycling` or `irregular_breaths`."""
    return Regression(**json.loads(WEIGHTS_FILE.read_text())[name])
