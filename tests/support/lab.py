"""A simulated laboratory study: each task is three calm minutes and three in which the skin responds often."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from analysis.recording import Signal
from analysis.signals.cleaning import clean
from analysis.simulation.device_files import e4_zip
from analysis.stress.evaluation.validation import figures
from analysis.stress.learners.methods import METHODS
from analysis.stress.learners.recipe import Recipe
from analysis.stress.training import examples_for, target_from
from analysis.stress.training_data.feature_table import labelled
from analysis.stress.training_data.labels import Label, LabelledWearing
from ingest.formats.core.contents import iso
from tests.support.files import START, eda_recording

TASKS = ("sums", "speech", "noise")


@cache
def subject(number, start=START):
    """A recording, and its labels. Speech makes the skin respond twice as often."""
    code, labels, onsets = f"P{number + 1:02}", [], []
    for task, first in zip(TASKS, range(70, 1100, 360), strict=True):
        kind, step, score = ("social", 6, 9) if task == "speech" else ("mental", 13, 6)
        onsets += range(first + 178, first + 350, step)
        labels.append(Label(code, start + first + 15, start + first + 175, "calm", task, score=1))
        labels.append(Label(code, start + first + 180, start + first + 355, kind, task, score=score))
    return eda_recording(1200, np.array(onsets) + number % 3, start, level=1 + number % 5, seed=number), labels


@cache
def wearing(number):
    recording, labels = subject(number)
    return LabelledWearing(labels[0].participant, clean([recording]), labels)


@cache
def shifted(number, shift):
    """The same tasks, recorded under other conditions."""
    recording, labels = subject(number)
    eda, time = recording.eda.values, np.arange(len(recording.eda.values)) / 4
    changes = {
        "none": {},
        "weather": {"temperature": Signal(recording.start, 4, 28 + 3 * np.sin(time / 5))},
        "sweat": {"eda": replace(recording.eda, values=eda * np.exp(time / 400))},
        "ripple": {"eda": replace(recording.eda, values=eda * (1 + 0.03 * np.sin(0.4 * np.pi * time)))},
    }
    return LabelledWearing(labels[0].participant, clean([replace(recording, **changes[shift])]), labels)


def accuracy_after_shift(method, seed, shift):
    """Trained on four people, and tested on three others, whose labels it never sees."""
    recipe, others = Recipe(method, seed=seed), [shifted(number, shift) for number in (4, 5, 6)]
    sources, tested = (labelled(examples_for(people, recipe)) for people in (map(wearing, range(4)), others))
    found = METHODS[method].fit(pd.concat([sources, target_from(others)]), recipe)(tested)
    return figures(tested.stress.to_numpy() > 0, found.probability)["balanced_accuracy"]


def labels_csv(labels):
    rows = (
        f"{row.participant},{iso(row.start)},{iso(row.end)},{row.kind},{row.context},{row.score}\n" for row in labels
    )
    return "participant,start,end,label,context,score\n" + "".join(rows)


def write_lab(folder, people=4):
    for recording, labels in map(subject, range(people)):
        (folder / labels[0].participant).mkdir(parents=True)
        (folder / labels[0].participant / "e4.zip").write_bytes(e4_zip(recording))
    (folder / "labels.csv").write_text(labels_csv(label for number in range(people) for label in subject(number)[1]))
    return folder
