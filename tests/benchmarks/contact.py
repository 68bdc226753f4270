"""Loss of contact, and what is scored through it: `python -m tests.benchmarks.contact`."""

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import any_around, stretches
from analysis.recording import Recording
from analysis.signals.cleaning import clean
from analysis.stress.catalogue import BUILT_IN
from analysis.stress.training_data.labels import window_labels
from tests.benchmarks import datasets
from tests.support.planting import WAYS_BACK, with_dip

SETS = ("stress-predict", "campanella", "city-driving", "non-eeg", "sounds-walking", "zurich-walks")


def stress_of(signals, detector="responses"):
    return signals.usable & (BUILT_IN[detector]().probability(signals) > 0.5)


def dips_that_start_an_episode(recordings, way_back, rng, detector="responses"):
    """For each dip, whether an episode starts from 8 s before it to 8 s after its way back.

    Dips lie two minutes apart or more, where the recording is usable and had no episode.
    """
    started = []
    for recording in recordings:
        recording = Recording(recording.eda)
        signals = clean([recording])
        free = ~any_around(~signals.usable | stress_of(signals, detector), 12, 25)
        dips = [(second, rng.uniform(2, 12)) for second in range(70, len(signals) - 40, 120) if free[second]]
        for second, seconds in dips:
            recording = with_dip(recording, second + rng.random(), rng.uniform(0.4, 0.98), seconds, way_back, rng)
        onsets = stretches(stress_of(clean([recording]), detector))[:, 0]
        started += [((onsets >= second - 8) & (onsets <= second + seconds + 8)).any() for second, seconds in dips]
    return np.array(started)


def beside_a_loss(signals):
    """For each episode, whether the raw level is below half of its running median within 10 s of the start."""
    level = np.fmin.reduce(signals.eda.raw.reshape(-1, 4), axis=1)
    lifted = level < 0.5 * median_filter(np.nan_to_num(level), 121)
    return any_around(lifted, 10, 10)[stretches(stress_of(signals))[:, 0]]


def main():
    for way_back in WAYS_BACK:
        for name in SETS:
            recordings = [recording for _, recording, _ in datasets.labelled(name)]
            started = dips_that_start_an_episode(recordings, way_back, np.random.default_rng(0))
            print(
                f"dips, {way_back}, {name}: {started.sum()} of {len(started)} start an episode ({started.mean():.1%})"
            )
    beside = [beside_a_loss(wearing.signals) for wearing in datasets.wearings("zurich-walks")]
    for title, found in (("W01", beside[0]), ("all Zurich walks", np.concatenate(beside))):
        print(f"{title}: {found.sum()} of {len(found)} episodes lie beside a loss of contact")
    driving = np.concatenate([each.signals.usable for each in datasets.wearings("city-driving")])
    print(f"city-driving: {driving.mean():.0%} scored")
    for title, name, wanted in (
        ("hard cycling", "stress-exercise", lambda label: label.activity == "cycling"),
        ("speeches", "stress-exercise", lambda label: label.is_stress and label.context == "speech"),
        ("interviews", "stress-predict", lambda label: label.is_stress and label.context == "interview"),
    ):
        rows = []
        for wearing in datasets.wearings(name):
            inside = np.isfinite(window_labels(wearing.signals, filter(wanted, wearing.labels)))
            rows.append(
                np.array([wearing.signals.usable, *(stress_of(wearing.signals, each) for each in BUILT_IN)])[:, inside]
            )
        usable, *flags = np.hstack(rows)
        flagged = ", ".join(f"{each} {stress[usable].mean():.0%}" for each, stress in zip(BUILT_IN, flags, strict=True))
        print(f"{title}: {usable.mean():.0%} scored; flagged by {flagged}")


if __name__ == "__main__":
    main()
