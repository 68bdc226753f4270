"""What each denoising step is worth on real data: `python -m tests.benchmarks.signal_accuracy [PART...]`."""

import sys
import zipfile
from dataclasses import replace

import numpy as np
from scipy.stats import f_oneway
from sklearn.metrics import balanced_accuracy_score, roc_auc_score

from analysis.geodesy import distance_m
from analysis.recording import Recording, Track
from analysis.series.alignment import EDA_HZ
from analysis.signals.classifiers import classifier
from analysis.signals.cleaning import clean
from analysis.signals.movement.stray_fixes import within_reach
from analysis.signals.movement.track import follow
from analysis.signals.movement.wrist import classify_activity
from analysis.signals.skin.breath_artifacts import breath_features
from analysis.signals.skin.eda import mark_artifacts
from analysis.signals.steps import DEFAULT_STEPS
from analysis.simulation.study import simulate
from analysis.simulation.town import in_degrees
from analysis.stress.built_in.responses import Responses
from analysis.stress.scoring import score_trips
from analysis.stress.training_data.labels import window_labels
from analysis.trips import Activity
from tests.benchmarks import datasets
from tests.support.paths import DATA
from tests.support.planting import found_and_chance, with_responses

PULSE_STEPS = ("smoothing", "pulse_rls", "pulse_wavelet", "pulse_masking", "pulse_tracking")
EDA_STEPS = ("smoothing", "eda_average", "eda_wavelet", "breath_artifacts")


def variants(*names):
    """The defaults, and each of these steps switched the other way."""
    yield "defaults", DEFAULT_STEPS
    for name in names:
        now = not getattr(DEFAULT_STEPS, name)
        yield f"{name} {'on' if now else 'off'}", replace(DEFAULT_STEPS, **{name: now})


def errors_and_share(errors):
    errors = np.abs(np.concatenate(errors))
    return f"{np.nanmean(errors):.2f} on {np.isfinite(errors).mean():.1%}"


def running_errors(steps):
    for recording, truth in (channel for record in datasets.running() for channel in record):
        rate = clean([recording], steps).heart_rate
        yield rate[(2 * np.arange(len(truth)) - 1).clip(0, len(rate) - 1)] - truth


def breathing_errors(steps):
    for recording, annotations in datasets.breathing():
        rate = clean([recording], steps).breathing_rate
        windows = np.arange(27, len(rate) - 37, 4)
        truth = np.array([datasets.marked_rate(annotations, window + 5) for window in windows])
        yield (rate[windows] - truth)[np.isfinite(truth)]


def artifact_accuracy(records):
    marks = [mark_artifacts(eda).reshape(-1, 5 * EDA_HZ).any(axis=1) for eda, _ in records]
    return balanced_accuracy_score(np.concatenate([truth for _, truth in records]), np.concatenate(marks))


def heart():
    bare = replace(DEFAULT_STEPS, pulse_rls=False, pulse_masking=False, pulse_tracking=False)
    for title, steps in [
        *variants(*PULSE_STEPS),
        ("no RLS or masking", replace(bare, pulse_tracking=True)),
        ("none", bare),
    ]:
        print(f"running, {title}: {errors_and_share(list(running_errors(steps)))}")
    errors = []
    for code, recording, _ in datasets.labelled("stress-predict"):
        archive = zipfile.ZipFile(next((DATA / "stress-predict" / code).glob("*.zip")))
        if names := [name for name in archive.namelist() if "IBI" in name and archive.getinfo(name).file_size > 500]:
            time, interval = np.loadtxt(archive.open(names[0]), delimiter=",", skiprows=1).T
            unbroken = np.flatnonzero(
                np.abs(time[8:] - time[:-8] - np.convolve(interval, np.ones(8), "valid")[1:]) < 0.05
            )
            rate, span = clean([recording]).heart_rate, time[unbroken + 8] - time[unbroken]
            errors.append(rate[(time[unbroken] + span / 2 - 5).astype(int).clip(0, len(rate) - 1)] - 8 * 60 / span)
    print(f"stress-predict, against the E4's own beats: {errors_and_share(errors)}")


def breathing():
    for title, steps in variants("breath_fusion", "pulse_wavelet"):
        print(f"breathing, {title}: {errors_and_share(list(breathing_errors(steps)))}")
    scores, uneven = [], []
    for recording, (marks, _) in datasets.breathing():
        peaks, features = breath_features(clean([recording]).pulse.breath_wave)
        for last, score in zip(
            np.searchsorted(marks, peaks / EDA_HZ), classifier("irregular_breaths").probability(features), strict=True
        ):
            if last >= 5:
                intervals = np.diff(marks[last - 5 : last])
                scores.append(score)
                uneven.append(intervals.std() > 0.2 * intervals.mean())
    print(f"irregular breaths against uneven marked ones: AUC {roc_auc_score(uneven, scores):.2f}")


def artifacts():
    records = datasets.artifacts()
    print(f"artifacts: {artifact_accuracy(records):.3f}; kept aside {artifact_accuracy(records[1::2]):.3f}")


def activity():
    for name in ("stress-exercise", "stress-predict", "campanella", "non-eeg"):
        truth, found = [], []
        for wearing in datasets.wearings(name):
            signals = wearing.signals
            activities = classify_activity(signals.motion, np.full(len(signals), np.nan))
            for label in wearing.labels:
                found += activities[label.covers(signals)].tolist()
                truth += [Activity[label.activity.upper()]] * label.covers(signals).sum()
        right = np.equal(truth, found)
        print(f"activity, {name}:", {kind.name: f"{right[np.equal(truth, kind)].mean():.1%}" for kind in set(truth)})
    for name in ("zurich-walks", "outdoor-trip"):
        fixes, kept, activities = 0, 0, []
        for contents in datasets.participants(name):
            (track,) = contents.tracks
            fixes, kept = fixes + len(track), kept + len(within_reach(track))
            activities += [trip.activity for trip in score_trips("", contents.recordings, [track], Responses())]
        seconds = dict(
            zip((kind.name for kind in Activity), np.bincount(np.concatenate(activities)).tolist(), strict=False)
        )
        print(f"{name}: {fixes - kept} of {fixes} fixes are out of reach; seconds: {seconds}")


def eda():
    """Stress against calm at rest, without the hyperventilation spans; and planted responses."""
    recordings = [row for name in ("stress-predict", "stress-exercise") for row in datasets.labelled(name)]
    for title, steps in variants(*EDA_STEPS):
        rows, planted, rng = [], [], np.random.default_rng(0)
        for _, recording, labels in recordings:
            recording = Recording(recording.eda, recording.bvp if steps.breath_artifacts else None)
            signals = clean([recording], steps)
            kept = [
                label
                for label in labels
                if label.activity == "still" and not (label.is_stress and label.context == "hyperventilation")
            ]
            truth, metrics = (
                window_labels(signals, kept),
                signals.eda.responses.intensity_and_variability(len(signals) * EDA_HZ),
            )
            known = signals.usable & np.isfinite(truth)
            if known.any():
                rows.append([truth[known], *(values[known] / (values[known].mean() + 1e-3) for values in metrics)])
                onsets = np.arange(100, len(signals) - 30, 240) + rng.random()
                planted.append(
                    found_and_chance(Responses(), clean([with_responses(recording, onsets, rng)], steps), onsets)
                )
        truth, *metrics = np.hstack(rows)
        figures = [f"r {np.corrcoef(truth, values)[0, 1]:.3f}, ICC {icc(values, truth):.3f}" for values in metrics]
        found, others, seconds = zip(*planted, strict=True)
        print(
            f"EDA, {title}: S_int {figures[0]}; S_var {figures[1]}; planted found {np.concatenate(found).mean():.1%}, "
            f"other onsets {3600 * sum(others) / sum(seconds):.1f} an hour"
        )


def icc(values, truth):
    """One-way, with the two classes as groups."""
    groups = [values[truth == kind] for kind in (0, 1)]
    ratio, size = f_oneway(*groups).statistic, len(values) - sum(len(group) ** 2 for group in groups) / len(values)
    return (ratio - 1) / (ratio + size - 1)


def track():
    """Simulated: the town's drift, with 2 m of jitter and one fix in a hundred 30 m astray."""
    rng, walks = np.random.default_rng(0), simulate(0, people=4).walks
    noisy = [
        walk.fixes + rng.normal(0, np.where(rng.random((len(walk), 1)) < 0.01, 30, 2), (len(walk), 2)) for walk in walks
    ]
    for title, steps in variants("track_smoothing"):
        errors = []
        for walk, fixes in zip(walks, noisy, strict=True):
            route = follow(Track(np.arange(len(walk)) + 0.0, *in_degrees(fixes)), 0, len(walk), steps.track_smoothing)
            errors.append(distance_m(route.lat, route.lon, *in_degrees(walk.position)))
        print(f"track, {title}: {np.sqrt(np.mean(np.concatenate(errors) ** 2)):.1f} m")


if __name__ == "__main__":
    for part in (heart, breathing, artifacts, activity, eda, track):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
