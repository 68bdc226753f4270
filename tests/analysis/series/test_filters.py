import numpy as np
import pytest

from analysis.series.filters import band_pass, high_pass, low_pass, running_percentile


@pytest.mark.parametrize(("rank", "size"), [(50, 11), (50, 31), (20, 61), (90, 181), (50, 241)])
def test_running_percentiles_of_any_length(rank, size):
    for length in [*range(1, 26), 500]:
        values = np.random.default_rng(length).normal(size=length)
        there_and_back = np.r_[values, values[::-1]]
        around = there_and_back[(np.arange(length)[:, None] + np.arange(size) - size // 2) % (2 * length)]
        assert running_percentile(values, rank, size).tolist() == np.sort(around)[:, size * rank // 100].tolist()


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize("hz", [0.5, 2, 6])
def test_a_wave_keeps_its_phase_and_has_the_gain_of_a_butterworth_filter_run_twice(order, hz):
    wave, middle = np.sin(2 * np.pi * hz * np.arange(64 * 60) / 64), slice(1000, -1000)
    own, low, high = np.tan(np.pi * np.array([hz, 1, 3]) / 64)
    for filtered, ratio in [
        (low_pass(wave, 64, 3, order), own / high),
        (high_pass(wave, 64, 1, order), low / own),
        (band_pass(wave, 64, 1, 3, order), (own**2 - low * high) / (own * (high - low))),
    ]:
        assert filtered[middle] == pytest.approx(wave[middle] / (1 + ratio ** (2 * order)), abs=1e-6)


@pytest.mark.parametrize("length", [1, 2, 50, 3000])
def test_a_level_of_any_length_passes_a_low_pass_also_with_a_gap(length):
    level = np.where(np.arange(length) == 20, np.nan, 5)
    assert low_pass(level, 4, 0.05) == pytest.approx(np.full(length, 5))
