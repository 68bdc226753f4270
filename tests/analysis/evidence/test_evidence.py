from dataclasses import replace

import numpy as np
import pytest

from analysis.evidence.learning import held_out_excesses, learn_grading
from analysis.evidence.separation import StimulatedWearing, excess_of, separation
from analysis.signals.cleaning import clean
from analysis.signals.skin.decomposition import skin_response
from analysis.stress.catalogue import BUILT_IN
from analysis.stress.scoring import score_trips
from analysis.trips import evidence_of_episodes
from tests.benchmarks import datasets
from tests.benchmarks.real_reactions import confirmed_and_elsewhere, laid_out, scored_set
from tests.benchmarks.separation import evidence, separation_of
from tests.support.files import eda_recording
from tests.support.paths import needs_data


def responding(sizes_at, seed=0, rise_s=0.75):
    recording = eda_recording(900, seed=seed)
    time = np.arange(3600) / 4
    recording.eda.values[:] *= 1 + sum(size * skin_response(time - at, rise_s) for at, size in sizes_at.items())
    return recording


def scored(recording, detector="responses"):
    (trip,) = score_trips("P01", [recording], [], BUILT_IN[detector]())
    return trip


def test_evidence_grows_with_a_response_and_peaks_at_its_cause_while_only_large_ones_count():
    trip = scored(responding({200: 0.01, 400: 0.02, 600: 0.06}))
    around = np.array([trip.evidence[at - 20 : at + 20] for at in (200, 400, 600)])
    assert around.argmax(axis=1) - 20 == pytest.approx([-2, -2, -2], abs=1)
    assert 5 * trip.evidence[70:170].max() < around[0].max() < around[1].max() < around[2].max()
    assert trip.episodes[:, 0] == pytest.approx([598], abs=1)


def test_the_same_rise_says_less_on_a_shaking_wrist():
    still, shaking = responding({200: 0.03}), responding({200: 0.03})
    shaking.eda.values[700:900] *= 1 + 0.01 * np.resize([1, -1], 200)
    assert scored(shaking).evidence[190:210].max() < scored(still).evidence[190:210].max() / 3


@pytest.mark.parametrize("detector", BUILT_IN)
def test_every_usable_window_has_evidence_and_no_other(detector):
    trip = scored(responding(dict.fromkeys(range(400, 500, 12), 0.1)), detector)
    assert (np.isfinite(trip.evidence) == trip.usable).all()
    assert np.nanmin(trip.evidence) == 0 < np.nanmax(trip.evidence)


def test_a_detector_that_grades_nothing_puts_each_episodes_best_at_its_start():
    probability = np.array([np.nan, 0.1, 0.6, 0.9, 0.2, 0.7, 0.1, 0.1, 0.1, 0.1, 0.8])
    np.testing.assert_equal(evidence_of_episodes(probability), [np.nan, 0, 0.9, 0, 0, 0, 0, 0, 0, 0, 0.8])


def test_moments_are_steep_high_rises_ten_seconds_apart():
    trip = scored(responding({200: 0.1, 206: 0.1, 400: 0.1, 500: 0.003, 600: 0.1}), "moments")
    assert trip.episodes[:, 0] == pytest.approx([199, 399, 599], abs=1)


def test_separation_on_paper():
    """Values of 1 in a tenth of the seconds, six at a time, have a mean of 0.1 and a spread of 0.3."""
    signals = replace(clean([eda_recording(615)]), quality=np.zeros(615, int))
    values = np.zeros(615)
    values[np.r_[30:290:60, 340:600:60, 302]] = 1
    wearing = StimulatedWearing("P01", signals, np.array([300.0]), np.array([300.0]))
    assert separation([excess_of(wearing, values)]) == pytest.approx(0.9 / 0.3, abs=0.05)
    signals.quality[295:310] = 5
    assert separation([excess_of(wearing, values)]) == 0


@pytest.mark.parametrize("latency_s", [1, 4])
def test_a_planted_latency_and_shape_are_learned(latency_s):
    def wearings(rise_s):
        stimuli = np.arange(200.0, 800, 60)
        sizes_at = dict(zip(stimuli + latency_s, np.linspace(0.01, 0.1, 10), strict=True))
        return [
            StimulatedWearing(f"P{seed}", clean([responding(sizes_at, seed, rise_s)]), stimuli, stimuli)
            for seed in range(3)
        ]

    brisk, slow = learn_grading(wearings(0.5)), learn_grading(wearings(2.5))
    assert [brisk.latency_s, slow.latency_s] == pytest.approx([latency_s] * 2, abs=0.5)
    assert brisk.rise_s < slow.rise_s
    assert brisk.held_s < slow.held_s
    assert separation(held_out_excesses(wearings(0.75))) > 3


@needs_data
def test_real_stimuli_stand_out_and_the_seconds_before_them_do_not():
    sets = [datasets.stimulated(name) for name in ("sounds-standing", "sounds-walking", "robot-pins")]
    figures = [separation_of(wearings, evidence) for wearings in sets]
    assert np.mean(figures) >= 0.7
    assert figures[1] >= 0.3
    assert separation_of([replace(each, stimuli=each.stimuli - 7) for each in sets[0]], evidence) < 0.25


@needs_data
def test_real_reactions_of_an_unseen_laboratory_become_hotspots():
    study, windows, _ = laid_out(scored_set("robot-pins"), 0, trips_each=14)
    confirmed, elsewhere = confirmed_and_elsewhere(study, windows, 0)
    assert confirmed.sum() >= 3
    assert not elsewhere
