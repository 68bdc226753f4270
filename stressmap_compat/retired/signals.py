"""From `analysis`."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import signal

from analysis.arrays import Floats, Ints
from analysis.evidence.grading import learned_grading
from analysis.periods import wearings
from analysis.recording import Recording, Track
from analysis.signals.cleaning import CleanSignals, clean
from analysis.signals.movement.stray_fixes import within_reach
from analysis.signals.movement.track import Route, follow, merge_tracks
from analysis.signals.steps import Steps
from analysis.signals.timeline import Timeline, band_series, route_series
from analysis.spatial.inputs.sample import Sample
from analysis.stress.built_in.responses import SMALLEST_SHARE
from analysis.stress.interface import Detector
from analysis.stress.scoring import score_trips
from analysis.stress.scoring.scores import Scores
from analysis.trips import ScoredTrip

EXERTING_FROM_G = 0.03
EXERTION = "arousal.exertion"
LATENCY_S = 2
SMALLEST_US = 0.004
TIMES_THE_USUAL = 1.2
USUAL_OVER_S = 300


def butterworth(order: int, low_hz: float, high_hz: float, rate_hz: float) -> Floats:
    """A band from 0 or to infinity is a low or a high pass."""
    if not low_hz:
        return signal.butter(order, high_hz, "lowpass", fs=rate_hz, output="sos")
    if np.isinf(high_hz):
        return signal.butter(order, low_hz, "highpass", fs=rate_hz, output="sos")
    return signal.butter(order, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos")


def both_ways(sections: Floats, values: Floats, padding: int) -> Floats:
    return signal.sosfiltfilt(sections, values.astype(float), padlen=padding)


def summits(values: Floats, height: float = -np.inf, distance: int = 1) -> Ints:
    return signal.find_peaks(values, height, distance=max(distance, 1))[0]


def flat_taper(length: int) -> Floats:
    return signal.windows.tukey(length)


def response_size(signals: CleanSignals) -> Floats:
    """For each EDA sample, the size of the rise that starts there. 1 is just large."""
    grading = learned_grading()
    return np.minimum(grading.sizes(signals.eda), grading.rise(signals.eda) / SMALLEST_SHARE)


STAY_S = 900
STAY_RADIUS_M = 40

ADDED_PER_S = 0.012
PRIOR_EPISODES = 6


def trip_weights(sample: Sample) -> Floats:
    """Each trip's weight: the log-likelihood ratio of one episode, if a stressor adds `ADDED_PER_S` to the rate.

    So an episode counts more on a trip that has few. A trip's rate is shrunk toward its participant's, and that toward
    the study's. No rotation changes a rate, so the test stays exact.
    """
    first, windows = sample.trip_bounds[:-1], np.diff(sample.trip_bounds)
    amounts = sample.onset if sample.strength is None else sample.strength
    onsets, person = np.add.reduceat(amounts, first, dtype=float), sample.participant[first]
    own = (np.bincount(person, onsets) + 3) / (np.bincount(person, windows) + 3 * windows.sum() / max(onsets.sum(), 1))
    rates = (onsets + PRIOR_EPISODES) / (windows + PRIOR_EPISODES / own[person])
    return np.asarray(np.log1p(ADDED_PER_S / rates))


def make_timeline(signals: CleanSignals, route: Route, first: int, seconds: int) -> Timeline:
    """For the part of a wearing that is one trip."""
    whole = Scores(0, len(signals), band_series(signals) | route_series(route))
    return Timeline(seconds, whole.between(first, first + seconds).series)


def trips_with_signals(
    participant: str, recordings: Sequence[Recording], tracks: Sequence[Track], detector: Detector, steps: Steps
) -> Iterator[tuple[ScoredTrip, CleanSignals, Route]]:
    """Each trip, with the signals and the route of the whole wearing that it is part of."""
    track = within_reach(merge_tracks(tracks))
    for wearing in wearings(recordings):
        signals = clean(wearing, steps)
        route = follow(track, signals.start, len(signals), steps.track_smoothing)
        yield from ((trip, signals, route) for trip in score_trips(participant, wearing, tracks, detector, steps))
