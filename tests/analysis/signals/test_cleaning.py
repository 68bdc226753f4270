"""The whole chain: odd input must not crash it, or spoil what lies around."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.recording import Recording, Signal
from analysis.signals import cleaning
from analysis.signals.cleaning import clean
from analysis.signals.steps import TITLES, Steps
from analysis.stress.catalogue import BUILT_IN
from analysis.stress.scoring import score_trips
from analysis.trips import Quality
from tests.support.files import START, northward, pulse_recording

SHAPES = {
    "noise": lambda rng, size: rng.normal(2, 1, size),
    "calm": lambda rng, size: rng.normal(2, 0.002, size),
    "constant": lambda rng, size: np.full(size, 1.5),
    "zero": lambda rng, size: np.zeros(size),
    "missing": lambda rng, size: np.full(size, np.nan),
    "holes": lambda rng, size: np.where(rng.random(size) < 0.05, np.nan, rng.normal(2, 0.002, size)),
    "huge": lambda rng, size: rng.normal(0, 1e9, size),
}


@st.composite
def signals(draw, seconds, axes=()):
    rate_hz, shape = draw(st.sampled_from([0.5, 1, 4, 4.00026, 25.6, 125])), draw(st.sampled_from(list(SHAPES)))
    values = SHAPES[shape](np.random.default_rng(draw(st.integers(0, 9))), (max(1, int(seconds * rate_hz)), *axes))
    return Signal(START + draw(st.sampled_from([0, 0.3, 10, -7])), rate_hz, values)


@st.composite
def recordings(draw):
    seconds = draw(st.sampled_from([0.1, 1, 3, 11, 70, 200]))
    others = {name: draw(st.none() | signals(seconds)) for name in ("bvp", "heart_rate", "temperature")}
    return Recording(draw(signals(seconds)), acceleration=draw(st.none() | signals(seconds, (3,))), **others)


@pytest.mark.parametrize("detector", BUILT_IN)
@given(recordings(), st.dictionaries(st.sampled_from(list(TITLES)), st.booleans()))
def test_any_input_gives_a_score_or_a_reason(detector, recording, switches):
    (trip,) = score_trips("P01", [recording], [northward(50)], BUILT_IN[detector](), Steps.switched(switches))
    assert len(trip) == pytest.approx(recording.end - recording.start, abs=1)
    assert (trip.usable == (trip.quality == Quality.OK)).all()
    assert not (
        (trip.probability < 0) | (trip.probability > 1) | (trip.heart_rate < 25) | (trip.heart_rate > 240)
    ).any()


@given(st.sampled_from(["eda", "bvp", "acceleration"]), st.integers(150, 400), st.sampled_from([0.02, 3, 40]))
def test_a_gap_spoils_no_neighbour(stream, first_s, length_s):
    recording = pulse_recording()
    signal = getattr(recording, stream)
    values = signal.values.copy()
    values[int(first_s * signal.rate_hz) : int((first_s + length_s) * signal.rate_hz) + 1] = np.nan
    whole, holed = clean([recording]), clean([replace(recording, **{stream: replace(signal, values=values)})])

    away = np.r_[: first_s - 11, first_s + int(length_s) + 2 : len(whole)]
    assert (holed.quality[away] == whole.quality[away]).all()
    np.testing.assert_allclose(holed.heart_rate[away], whole.heart_rate[away], atol=2)
    np.testing.assert_allclose(holed.breathing_rate[away], whole.breathing_rate[away], atol=1)
    assert (np.isnan(holed.motion.intensity_g[away]) == np.isnan(whole.motion.intensity_g[away])).all()
    if stream == "eda" and length_s > 2:
        assert holed.quality[first_s] == Quality.GAP


def test_blocks_leave_no_seam(monkeypatch):
    whole = clean([pulse_recording()])
    monkeypatch.setattr(cleaning, "BLOCK_S", 160)
    in_blocks = clean([pulse_recording()])
    for name, values in vars(whole.pulse).items():
        np.testing.assert_allclose(getattr(in_blocks.pulse, name), values, atol=0.01)
