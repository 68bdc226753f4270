"""From zip to scored windows on one core, beside NeuroKit2: `python -m tests.benchmarks.signal_speed`."""

import os
import shutil
import tempfile
import time
import warnings
from pathlib import Path

import neurokit2
import numpy as np

from analysis.stress.built_in.responses import Responses
from analysis.stress.scoring import score_trips
from ingest.formats.core.contents import ReadOptions
from ingest.formats.folders.study_folder import load
from ingest.formats.registry import read_file
from ingest.formats.study_tables.windows_csv import rows_of
from tests.benchmarks.measuring import cost_of
from tests.support.installation import STRESSMAP
from tests.support.paths import DATA

ZIPS = [path for kind in ("tasks", "cycling") for path in sorted(DATA.glob(f"stress-exercise/*/{kind}.zip"))[2:7]]


def recordings_in(path):
    return read_file(load(path), ReadOptions()).recordings


def ours(path):
    return [rows_of(trip) for trip in score_trips("P", recordings_in(path), [], Responses())]


def theirs(recording):
    with warnings.catch_warnings(action="ignore"):
        neurokit2.eda_process(recording.eda.values, sampling_rate=4)
        neurokit2.ppg_process(recording.bvp.values, sampling_rate=64)


def seconds_for(function, inputs):
    function(inputs[0])  # Imports and compiled code
    began = time.perf_counter()
    for each in inputs:
        function(each)
    return time.perf_counter() - began


def whole_command(folder, title, zips, hours=14.7):
    """Starting, reading and writing count for us. NeuroKit2 is timed once it has started, on arrays."""
    study, recordings = folder / title, []
    for number, path in enumerate(zips):
        if sum(each.end - each.start for each in recordings) < hours * 3600:
            (study / f"P{number}").mkdir(parents=True)
            shutil.copy(path, study / f"P{number}")
            recordings += recordings_in(path)
    we = np.median([cost_of(STRESSMAP, "score", study, "-o", folder / "out").seconds for _ in range(3)])
    hours, they = sum(each.end - each.start for each in recordings) / 3600, seconds_for(theirs, recordings)
    print(f"{hours:.1f} h of {title}: {we:.1f} s, NeuroKit2 {they:.1f} s; the command is {they / we:.1f} times as fast")


def main(folder):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    whole_command(folder, "tasks and cycling", sorted(DATA.glob("stress-*/*/*.zip"), reverse=True), 50)
    recordings = [recording for path in ZIPS for recording in recordings_in(path)]
    hours = sum(recording.end - recording.start for recording in recordings) / 3600
    we, they = seconds_for(ours, ZIPS) / hours, seconds_for(theirs, recordings) / hours
    print(f"{hours:.1f} h: {we:.2f} s an hour, NeuroKit2 {they:.2f}; we are {they / we:.1f} times as fast")
    for title, pattern in (
        ("tasks", "stress-predict/*/*.zip"),
        ("cycling", "*/*/cycling.zip"),
        ("driving", "*/*/drive*.zip"),
    ):
        whole_command(folder, title, sorted(DATA.glob(pattern)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
