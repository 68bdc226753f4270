"""The public data sets with their truths, at the E4's rates. Every second record was kept aside while tuning."""

import io
import zipfile
from functools import cache

import numpy as np
import pandas as pd
from scipy.io import loadmat
from scipy.signal import resample_poly

from analysis.recording import Recording, Signal
from ingest.formats.core.contents import ReadOptions
from ingest.formats.folders.labelled_folder import labelled_wearings
from ingest.formats.folders.pairing import read_together
from ingest.formats.folders.study_folder import files_in, load, participant_folders
from ingest.formats.registry import read_file
from ingest.formats.study_tables.labels import read_labels
from ingest.train_evidence import stimulated_wearings
from tests.support.files import START, eda_recording
from tests.support.paths import DATA

LABORATORIES = ("stress-predict", "stress-exercise", "campanella", "sounds-standing", "non-eeg", "city-driving")


def with_pulse(ppg, acceleration=None):
    """A recording from signals at 125 Hz."""
    return Recording(
        eda=eda_recording(len(ppg) // 125).eda,
        bvp=Signal(START, 64, resample_poly(ppg - ppg.mean(), 64, 125)),
        acceleration=None if acceleration is None else Signal(START, 32, resample_poly(acceleration, 32, 125)),
    )


@cache
def running():
    """Each PPG channel as a recording, with the true rate for the 8 s from every second second."""
    records = []
    for path in sorted((DATA / "pulse-running").glob("DATA_*")):
        signals = loadmat(path)["sig"]
        truth = loadmat(path.with_name(path.name.replace("DATA", "REF")))["BPM0"].ravel()
        records.append([(with_pulse(ppg, signals[3:].T), truth) for ppg in signals[1:3]])
    return records


@cache
def breathing():
    """Recordings, with the seconds of the breaths that each of the data set's annotators marked."""
    return [
        (
            with_pulse(pd.read_csv(path).iloc[:, 0].to_numpy()),
            [
                marks.dropna().to_numpy() / 125
                for _, marks in pd.read_csv(f"{path.parent}/{path.name[:2]}_breaths.csv").items()
            ],
        )
        for path in sorted((DATA / "pulse-breathing").glob("*_pleth.csv.gz"))
    ]


def marked_rate(annotations, middle_s):
    """Breaths a minute in the 64 s around a moment."""
    spans = [marks[np.abs(marks - middle_s) <= 32] for marks in annotations]
    return np.mean([60 / np.diff(marks).mean() if len(marks) > 1 else np.nan for marks in spans])


@cache
def artifacts():
    """EDA at 4 Hz, with whether most of the data set's experts marked each 5 s as an artifact."""
    archive, records = zipfile.ZipFile(DATA / "eda-artifacts.zip"), []
    for name in sorted(name for name in archive.namelist() if name.endswith("_Epochs.csv")):
        rows = pd.read_csv(
            io.BytesIO(archive.read(name.replace("_Epochs", ""))), skiprows=8, header=None, encoding="latin-1"
        )
        votes = pd.read_csv(archive.open(name)).filter(like="qualityLabel")
        epochs = min(len(votes), len(rows) // 40)
        records.append((rows[5].to_numpy()[: 40 * epochs : 2], (votes == 2).sum(axis=1).to_numpy()[:epochs] >= 2))
    return records


@cache
def labelled(name):
    """`(participant, recording, labels)` for each recording of a study folder."""
    table, found = DATA / name / "labels.csv", []
    labels = read_labels(load(table), ReadOptions())[0] if table.exists() else []
    for code, folder in participant_folders(DATA / name).items():
        for file in files_in(folder):
            for recording in read_file(file, ReadOptions()).recordings:
                found.append((code, recording, [label for label in labels if label.participant == code]))
    return found


@cache
def wearings(name):
    return list(labelled_wearings(DATA / name, ReadOptions()))


@cache
def stimulated(name):
    return list(stimulated_wearings(DATA / name))


@cache
def participants(name):
    """All that each participant's folder holds."""
    return [read_together(list(files_in(path)), ReadOptions())[0] for path in participant_folders(DATA / name).values()]
