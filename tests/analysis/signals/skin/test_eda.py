import numpy as np
import pytest

from analysis.signals.skin.breath_artifacts import breath_features, without_breath_responses
from analysis.signals.skin.decomposition import decompose, skin_response
from analysis.signals.skin.eda import CleanEda, clean_eda, mark_artifacts
from tests.benchmarks import datasets
from tests.benchmarks.signal_accuracy import artifact_accuracy
from tests.support.paths import needs_data

TIME = np.arange(1200) / 4


def responses(*pairs):
    return sum(amplitude * skin_response(TIME - onset) for onset, amplitude in pairs)


def test_overlapping_responses_on_a_drifting_level_are_recovered():
    planted = [(50, 0.4), (55, 0.2), (150, 0.05), (200, 0.8)]
    found = decompose(3 - TIME / 500 + responses(*planted) + np.random.default_rng(0).normal(0, 0.001, 1200))
    large = found[found.amplitude_us > 0.04]
    assert large.onset / 4 == pytest.approx([50, 55, 150, 200], abs=0.3)
    assert large.amplitude_us == pytest.approx([0.4, 0.2, 0.05, 0.8], rel=0.2)
    intensity, variability = found.intensity_and_variability(1200)
    truth = responses(*planted)[800:840]
    assert (intensity[200], variability[200]) == pytest.approx((truth.mean(), truth.std()), rel=0.05)


def test_no_response_is_a_result():
    found = decompose(3 - TIME / 500)
    assert (len(found), found.intensity_and_variability(1200)[0].max()) == (0, 0)


@pytest.mark.parametrize("level", [0.3, 2, 15])
def test_a_slip_is_marked_and_a_large_brisk_response_is_not(level):
    eda = level * (1 + 0.4 * skin_response(TIME - 100, 0.6, 2))
    eda[800:803] *= 0.7
    assert set(np.flatnonzero(mark_artifacts(eda)) // 4) == {200}
    cleaned = clean_eda(eda)
    assert cleaned.values[790:820] == pytest.approx(level, rel=0.01)
    assert cleaned.values.max() == pytest.approx(eda.max(), rel=0.03)
    assert cleaned.tonic[800] == pytest.approx(level, rel=0.01)


def test_a_cluster_goes_with_the_irregular_breath_before_it():
    irregular = np.isin(TIME, [47, 190])
    eda = 2 + responses((50, 0.9), (56, 0.3), (200, 0.5))
    cleaned = without_breath_responses(CleanEda(eda, eda, eda < 0), irregular)
    assert cleaned.values[:400] == pytest.approx(2, abs=0.15)
    assert cleaned.values[800:].max() == pytest.approx(2.5, abs=0.03)


def test_breath_features_are_personal_and_show_a_deep_breath():
    wave = np.sin(TIME * 1.5) * (1 + 0.05 * np.sin(TIME / 9) + 2 * np.exp(-((TIME - 150) ** 2) / 8))
    (peaks, features), (_, stronger) = breath_features(wave), breath_features(30 * wave)
    assert len(features) == 11
    assert 145 < peaks[features["peak_height_spread"].argmax()] / 4 < 170
    assert stronger["area_above"] == pytest.approx(features["area_above"])


@needs_data
def test_artifact_marks_agree_with_the_data_sets_experts():
    assert artifact_accuracy(datasets.artifacts()) >= 0.9
