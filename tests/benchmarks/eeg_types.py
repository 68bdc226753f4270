"""The stress-type network, on simulated and on real EEG: `python -m tests.benchmarks.eeg_types`."""

from dataclasses import replace

from analysis.recording import Recording
from analysis.signals.cleaning import clean
from analysis.stress.evaluation.validation import validate
from analysis.stress.learners.recipe import Recipe
from analysis.stress.training import examples_for
from analysis.stress.training_data.labels import Label, LabelledWearing
from ingest.formats.caps.edf import read_eeg
from ingest.formats.core.contents import ReadOptions
from ingest.formats.folders.study_folder import load
from tests.support.eeg import sitting
from tests.support.files import START
from tests.support.paths import DATA


def simulated():
    for number in range(10):
        eeg, labels = sitting(number, 90)
        yield LabelledWearing(labels[0].participant, clean([Recording.of_eeg(eeg)]), labels)


def real():
    for path in sorted((DATA / "eeg-arithmetic").glob("*.edf")):
        person, task = path.stem.split("_")
        eeg = replace(read_eeg(load(path), ReadOptions()).eeg, start=START + 600 * (task != "rest"))
        label = Label(person, eeg.start, eeg.end, "calm" if task == "rest" else "stress")
        yield LabelledWearing(person, clean([Recording.of_eeg(eeg)]), [label])


if __name__ == "__main__":
    recipe = Recipe("stress-type")
    for wearings in (simulated, real):
        examples = examples_for(wearings(), recipe)
        for scheme in ("k-fold", "subject"):
            result = validate(examples, recipe, scheme)
            found = result.get("classes") or {name: result[name] for name in ("accuracy", "balanced_accuracy", "auc")}
            print(f"{wearings.__name__}, {scheme}, {len(examples)} pieces: {found}", flush=True)
