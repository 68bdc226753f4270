"""A wearing that is scored in sections and parts, against the same one in one piece and against its planted truth."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from analysis.recording import Recording, Signal
from analysis.signals.cleaning import clean
from analysis.signals.steps import DEFAULT_STEPS, Steps
from analysis.simulation.body import wear_band
from analysis.stress.built_in.responses import Responses
from analysis.stress.catalogue import load_detector
from analysis.stress.scoring import score_trips
from analysis.stress.scoring.scores import Scores
from analysis.stress.scoring.sections import Seconds, sections_of
from tests.support.days import along_a_street, per_second, scored_day

MIDNIGHT, HOUR = 20_000 * 86_400, 3600


def test_no_seam_shows_where_two_sections_meet():
    walk = replace(along_a_street((HOUR, None), (1800, 1.2), (HOUR, None)), start=MIDNIGHT - 2400)
    onsets = np.array([2400 - 3, 2400 + HOUR - 8, 2400 + HOUR + 2])
    recording = wear_band(walk, onsets, np.random.default_rng(0))
    signals, (trip,) = clean([recording]), score_trips("P", [recording], [], Responses())
    whole = Scores.of(signals, Responses().detect(signals)).series
    assert len(sections_of(Seconds(trip.start, trip.start + len(trip)), Responses(), DEFAULT_STEPS)) == 3
    assert trip.stress[MIDNIGHT - trip.start - 3] and (trip.quality == whole["quality"]).all()
    for name in ("probability", "evidence"):
        np.testing.assert_allclose(getattr(trip, name), whole[name], atol=0.002)
    for name in ("heart_rate", "breathing_rate"):  # Their frames may begin a second apart.
        assert np.isclose(getattr(trip, name), whole[name], atol=1, equal_nan=True).mean() > 0.999


@pytest.mark.parametrize("is_silent", [False, True])
def test_a_walk_is_not_cut_where_two_parts_would_meet(is_silent):
    day = along_a_street((4 * HOUR, None), (2400, 1.2), (8 * HOUR, None), (900, 1.2), (HOUR, None))
    trips = scored_day(replace(day, start=MIDNIGHT - 4 * HOUR - 1200), is_silent)
    assert [trip.is_stay for trip in trips] == [True, False, True, False, True]
    assert [len(trip) for trip in trips] == pytest.approx([4 * HOUR, 2400, 8 * HOUR, 900, HOUR], abs=60)
    assert all(earlier.start + len(earlier) == later.start for earlier, later in pairwise(trips))
    assert per_second(trips, "located")[4 * HOUR + 20 : 12 * HOUR + 3200].all()


def test_a_wearing_without_a_track_is_one_trip_in_whatever_files_it_comes():
    values = np.random.default_rng(0).normal(2, 0.01, 14 * HOUR)
    files = [
        Recording(Signal(MIDNIGHT + first, 1, values[first : first + 5000])) for first in range(0, 14 * HOUR, 5000)
    ]
    (trip,), (same,) = (score_trips("P", order, [], Responses()) for order in (files, files[::-1]))
    assert len(trip) == 14 * HOUR and trip.usable[60:-10].all()
    np.testing.assert_array_equal(trip.evidence, same.evidence)


@pytest.mark.parametrize(("name", "steps"), [("general", DEFAULT_STEPS), ("responses", Steps(breath_artifacts=True))])
def test_what_is_scaled_to_the_wearer_sees_a_whole_day(name, steps):
    day, week = (
        sections_of(Seconds(MIDNIGHT + 5, MIDNIGHT + days * 86_400), load_detector(name), steps) for days in (1, 7)
    )
    assert len(day) == 1
    assert all(18 * HOUR <= each.context.end - each.context.start <= 30 * HOUR for each in week)
