"""Motion removal on real EEG plus real running: `python -m tests.benchmarks.eeg_motion`."""

from dataclasses import replace

import numpy as np
from scipy.io import loadmat
from scipy.signal import ShortTimeFFT, get_window, resample_poly
from scipy.stats import ttest_rel

from analysis.eeg.cleaning import filtered
from analysis.eeg.motion import remove_motion
from analysis.eeg.wavelet_ica import remove_blinks_and_muscle
from analysis.recording import Eeg
from analysis.series.filters import high_pass
from ingest.formats.caps.edf import read_eeg
from ingest.formats.core.contents import ReadOptions
from ingest.formats.folders.study_folder import load
from tests.support.eeg import rhythm
from tests.support.paths import DATA

RATE_HZ = 250
SAMPLES = 60 * RATE_HZ
TIMES_THE_EEG = 4
FAULTS = ("noise", "lag", "contact")
CASES = {
    "An exact reference": {"faults": ()},
    "The reference has 20 % noise": {"faults": ("noise",)},
    "Electrodes lag by up to 12 ms": {"faults": ("lag",)},
    "Contact changes by 20 % over seconds": {"faults": ("contact",)},
    "All three": {},
    "All three, one scalp channel": {"channels": 1},
    "All three, two scalp channels": {"channels": 2},
    "All three, four channels with a reference each": {"channels": 4, "paired": True},
    "The wearer is still": {"still": True},
}


def records():
    """Each person's first minute of arithmetic and their last of rest, with a minute of one axis of running."""
    runs = [loadmat(path)["sig"][3:] for path in sorted((DATA / "pulse-running").glob("DATA_*"))]
    for number, path in enumerate(sorted((DATA / "eeg-arithmetic").glob("*.edf"))):
        values = read_eeg(load(path), ReadOptions()).eeg.values
        truth = values[:SAMPLES] if "arithmetic" in path.name else values[-SAMPLES:]
        axis = runs[number % len(runs)][number // len(runs) % 3][125 * (60 + 3 * number) :][: SAMPLES // 2]
        motion = high_pass(resample_poly(axis - axis.mean(), 2, 1), RATE_HZ, 0.5)
        yield truth - truth.mean(axis=0), motion / motion.std()


def mixed(truth, motion, rng, faults=FAULTS, paired=False, still=False):
    channels = truth.shape[1]
    lags = rng.integers(-3, 4, channels) * ("lag" in faults)
    contact = [1 + 0.2 * ("contact" in faults) * rhythm(rng, SAMPLES, RATE_HZ, (0.02, 0.2)) for _ in lags]
    own = np.column_stack([np.roll(motion, lag) * gain for lag, gain in zip(lags, contact, strict=True)])
    gains = rng.uniform(0.5, 1.5, channels) * rng.choice([-1, 1], channels)
    artifact = own * gains * TIMES_THE_EEG * truth.std() / (own * gains).std()
    references = own if paired else motion[:, None]
    references = references * (not still) + 0.2 * ("noise" in faults) * rng.normal(size=references.shape)
    return truth + artifact * (not still), TIMES_THE_EEG * truth.std() * references


def constrained_ica(scalp, references):
    names = tuple(map(str, range(scalp.shape[1] + references.shape[1])))
    eeg = Eeg(0, RATE_HZ, np.c_[scalp, references], names, names[scalp.shape[1] :])
    return remove_motion(eeg).values[:, : scalp.shape[1]]


def regression(scalp, references):
    return scalp - references * np.sum(scalp * references, axis=0) / np.sum(references**2, axis=0)


def cancelling(scalp, references, times_the_median):
    """In each half second, drop the frequencies at which the reference stands out."""
    transform = ShortTimeFFT(get_window("hann", RATE_HZ // 2), RATE_HZ // 10, RATE_HZ)
    motion = np.abs(transform.stft(references.T))
    kept = motion <= times_the_median * np.median(motion, axis=1, keepdims=True)
    return transform.istft(transform.stft(scalp.T) * kept, k1=len(scalp)).T


def figures(truth, found):
    """SNR in dB, RMSE in µV and correlation, each as the mean over the channels."""
    error = np.mean((found - truth) ** 2, axis=0)
    correlation = [np.corrcoef(*pair)[0, 1] for pair in zip(truth.T, found.T, strict=True)]
    return np.mean([10 * np.log10(truth.var(axis=0) / error.clip(1e-4)), np.sqrt(error), correlation], axis=1)


def measured(channels=7, **case):
    """For each method, the figures of each person. Cancelling gets the threshold that suits it best."""
    rng, rows = np.random.default_rng(0), []
    for values, motion in records():
        truth = values[:, rng.permutation(values.shape[1])[:channels]]
        given = mixed(truth, motion, rng, **case)
        found = [constrained_ica(*given), regression(*given), *(cancelling(*given, times) for times in (2, 4, 6, 12))]
        rows.append([figures(truth, each) for each in found])
    ours, regressed, *cancelled = np.reshape(rows, (-1, 2, len(rows[0]), 3)).mean(axis=1).transpose(1, 0, 2)
    return {"ours": ours, "regression": regressed, "cancelling": max(cancelled, key=lambda each: each[:, 2].mean())}


def blinks_and_muscle():
    """A simulated blink of 200 µV every 4 s, and a second of muscle every 15."""
    second, rows = np.arange(SAMPLES) / RATE_HZ, []
    blinks = high_pass(np.exp(-(((second % 4 - 2) / 0.08) ** 2)), RATE_HZ, 0.5)
    muscle = rhythm(np.random.default_rng(0), SAMPLES, RATE_HZ, (25, 60)) * (second % 15 < 1)
    artifact = np.c_[blinks, muscle] @ [[200, 90, 90, 80, 80, 20, 20, 10, 10], [10, 20, 10, 80, 20, 30, 10, 40, 10]]
    for values, _ in records():
        eeg = filtered(Eeg(0, RATE_HZ, values, tuple("abcdefghi")))
        cleaned = [remove_blinks_and_muscle(replace(eeg, values=eeg.values + added)).values for added in (artifact, 0)]
        rows.append([figures(eeg.values, found)[2] for found in (eeg.values + artifact, *cleaned)])
    print(
        "Blinks and muscle: correlation {:.3f} before, {:.3f} after; {:.3f} without any".format(*np.mean(rows, axis=0))
    )


if __name__ == "__main__":
    blinks_and_muscle()
    for title, case in CASES.items():
        results = measured(**case)
        print(title)
        for name, found in results.items():
            line = "  {}: SNR {:.1f} dB, RMSE {:.2f} µV, correlation {:.3f}".format(name, *found.mean(axis=0))
            if name != "ours":
                line += "; paired with ours, p = {:.1g}, {:.1g}, {:.1g}".format(
                    *ttest_rel(results["ours"], found).pvalue
                )
            print(line, flush=True)
