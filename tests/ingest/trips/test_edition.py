"""The edition goes up when the scores of fixed recordings change, and only then.

`editions/inputs.zip` holds simulated files, and `editions/N.npz` what edition N makes of them. For a new edition, this
test writes that file. Keep the last two. If a change shows in none of the inputs, add one in which it does.
"""

import zipfile
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import shapely

from analysis.recording import Signal
from analysis.signals.cleaning import clean
from analysis.signals.steps import DEFAULT_STEPS, Steps
from analysis.signals.timeline import Timeline
from analysis.stress.catalogue import detector_from
from analysis.stress.features import FEATURE_SETS
from ingest.shapes import to_django
from ingest.studies.registry import enrol
from ingest.trips import edition
from ingest.trips.models import SERIES, Trip
from ingest.uploads.originals import score_again
from tests.support.files import METRE, read
from tests.support.jobs import upload, work_off
from tests.support.paths import ROOT

EDITIONS = Path(__file__).with_name("editions")
INPUTS = zipfile.ZipFile(EDITIONS / "inputs.zip")
MODELS = zipfile.ZipFile(ROOT / "tests/released/e103a65/models.zip")
CHOICES = {
    "responses": {},
    "general": {},
    "moments": {step: not is_on for step, is_on in asdict(DEFAULT_STEPS).items()} | {"breath_fusion": True},
}


def of_stored_trips(study):
    study.zones.create(name="Home", area=to_django(shapely.Point(8, 47).buffer(30 * METRE)))
    for name in (name for name in INPUTS.namelist() if name.startswith("study/")):
        upload(enrol(study, name.split("/")[1]), name, INPUTS.read(name))
    assert not study.uploads.filter(format="")
    for study.detector, study.switched_steps in CHOICES.items():
        study.save(update_fields=["detector", "switched_steps"])
        score_again(study)
        work_off()
        for trip in Trip.objects.all():
            series = Timeline.from_bytes(bytes(trip.signals.data)).series | {
                name: getattr(trip, name) for name in SERIES
            }
            drawn = ("clean_eda", "clean_eeg", "stop", "button", *SERIES)
            yield f"{study.detector} {trip.code} stay", np.array([trip.is_stay])
            yield from ((f"{study.detector} {trip.code} {name}", series[name]) for name in drawn if name in series)


def of_other_formats():
    for name in (name for name in INPUTS.namelist() if name.startswith("formats/")):
        contents = read(INPUTS.read(name))
        for track in contents.tracks:
            yield from ((f"{name} {field}", values) for field, values in vars(track).items())
        for field, signal in (pair for recording in contents.recordings for pair in vars(recording).items()):
            if isinstance(signal, Signal):
                yield f"{name} {field} time", np.array([signal.start, signal.end])
                yield f"{name} {field}", signal.values


def of_trained_detectors():
    recordings = read(INPUTS.read("study/P01/first.zip")).recordings
    # On a recording without a gap: beside one, this method finds beats in rounding errors.
    yield "breathing without fusion", clean(recordings, Steps(breath_fusion=False)).breathing_rate
    signals = clean(recordings)
    for name in FEATURE_SETS.keys() - {"tsfresh"}:
        yield f"features {name}", np.array(list(FEATURE_SETS[name].compute(signals).values()), np.float32)[:, ::10]
    for name in ("logistic", "personal", "activity-first", "reference-range"):
        yield f"model {name}", detector_from(MODELS.read(f"{name}.model")).probability(signals)


def differences(then, now):
    """Beyond rounding: another processor may tip a few values over a threshold."""

    def agree(name):
        if name not in then or name not in now or then[name].shape != now[name].shape:
            return False
        relative, absolute = (
            (0, 5e-7) if name.endswith(("lat", "lon")) else (0, 2e-3) if "time" in name else (1e-3, 2e-3)
        )
        absolute = 0.11 if name.endswith("_rate") else absolute  # A rate is rounded to 0.1, and many lie on a half.
        return np.sum(~np.isclose(then[name], now[name], relative, absolute, equal_nan=True)) <= then[name].size // 250

    return sorted(name for name in {*then, *now} if not agree(name))


def test_the_edition_changes_with_the_scores_and_only_with_them(cast, monkeypatch):
    monkeypatch.setattr("tests.support.jobs.start_due_runs", lambda: None)
    now = dict([*of_stored_trips(cast.study), *of_other_formats(), *of_trained_detectors()])
    own, previous = (EDITIONS / f"{number}.npz" for number in (edition._NUMBER, edition._NUMBER - 1))
    if edition._NUMBER > 1:
        assert differences(np.load(previous), now), "No score has changed, so leave the number as it was."
    if not own.exists():
        np.savez_compressed(own, **now)
        pytest.fail(f"Wrote {own.name}. Commit it.")
    assert not differences(np.load(own), now), "Scores have changed. Raise the number in ingest/trips/edition.py."
