import json
import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from analysis.errors import Refusal
from analysis.recording import Recording
from analysis.signals.cleaning import clean
from analysis.stress.catalogue import detector_from
from analysis.stress.evaluation.validation import validate
from analysis.stress.interface import Detection
from analysis.stress.learners import methods, wrist_networks
from analysis.stress.learners.methods import METHODS
from analysis.stress.learners.model_file import packed, unpacked
from analysis.stress.learners.recipe import Recipe
from analysis.stress.training import examples_for
from analysis.stress.training_data.labels import LabelledWearing, window_labels
from tests.support.eeg import TYPES, sitting
from tests.support.lab import accuracy_after_shift, wearing, write_lab
from tests.support.paths import needs_torch

WITHOUT_PYTORCH = """
import sys
from hotspots.site.cli import main

class Hidden:
    def find_spec(name, *rest):
        if name == "torch":
            raise ModuleNotFoundError(name)

sys.meta_path.insert(0, Hidden)
sys.exit(main(sys.argv[1:]))
"""


@cache
def examples():
    return examples_for(map(wearing, range(3)), Recipe("adversarial"))


@cache
def model_file():
    return METHODS["cnn-lstm"].fit(examples(), Recipe("cnn-lstm")).to_bytes()


def capped(number):
    eeg, labels = sitting(number)
    return LabelledWearing(labels[0].participant, clean([Recording.of_eeg(eeg)]), labels)


@needs_torch
def test_the_network_finds_planted_stress_in_a_new_person_through_its_file():
    new = wearing(7)
    truth = window_labels(new.signals, new.labels)
    found = detector_from(model_file()).probability(new.signals)
    assert np.mean((found > 0.5)[np.isfinite(truth)] == truth[np.isfinite(truth)]) > 0.9


@needs_torch
def test_adaptation_closes_a_known_shift():
    """For most seeds: about one in ten fails to adapt, and some get by without."""
    plain, adapted = (
        np.median([accuracy_after_shift(method, seed, "weather") for seed in range(3)])
        for method in ("cnn-lstm", "adversarial")
    )
    assert adapted > max(0.9, plain + 0.2)


@needs_torch
def test_the_seed_decides_the_weights_and_progress_can_stop_a_fit(monkeypatch):
    monkeypatch.setattr(wrist_networks, "STEPS", 6)
    fit, shares = METHODS["adversarial"].fit, []
    first, again, other = (fit(examples(), Recipe(seed=seed), shares.append).to_bytes() for seed in (1, 1, 2))
    assert first == again != other
    assert shares[:6] == pytest.approx(np.arange(1, 7) / 6)
    with pytest.raises(ZeroDivisionError):
        fit(examples(), Recipe(), lambda share: 1 / 0)


def test_adaptation_sees_the_test_windows_but_not_their_labels(monkeypatch):
    def spy(pool, recipe, progress):
        def predict(test):
            target = pool[pool.stress.isna()]
            assert target.time.tolist() == test.time.tolist()
            assert target[["kind", "score", "period"]].isna().all(axis=None)
            assert not set(pool.dropna(subset="stress").person) & set(test.person)
            return Detection(np.zeros(len(test)))

        return predict

    monkeypatch.setitem(methods.METHODS, "adversarial", replace(METHODS["adversarial"], fit=spy))
    assert validate(examples(), Recipe("adversarial"), "subject")["folds"] == 3


@needs_torch
def test_paced_steps_follow_their_guide_curve():
    from analysis.networks.adaptation import Pace

    pace, steps = Pace(1, 0.5, tolerance=0.1), []
    for loss in (2, 2, 1.05, 0.5, 0.5, 0.5, 0.5):
        pace.follow(loss, 0)
        steps.append(pace.step)
    assert steps == [2, 3, 3, 2, 1, 1 / 2, 1 / 3]


@needs_torch
@pytest.mark.parametrize(
    "change", [{"shape": {"streams": [], "memory": 10**9}}, {"weights": []}, {"kinds": ["a", "b"]}]
)
def test_a_network_s_file_that_does_not_add_up_is_refused(change):
    with unpacked(model_file()) as (about, arrays):
        data = packed(about | change, list(arrays))
    with pytest.raises(Refusal, match="no Stressmap model"):
        detector_from(data)


@needs_torch
def test_train_adapts_to_a_target_without_labels(command, tmp_path, monkeypatch):
    monkeypatch.setattr(wrist_networks, "STEPS", 6)
    source, target = write_lab(tmp_path / "lab", 3), write_lab(tmp_path / "town", 1)
    (target / "labels.csv").unlink()
    report = json.loads(command("train", source, "--target", target, "--json", "-o", tmp_path / "model").out)
    assert (report["method"], report["adapted_to"]["participants"]) == ("adversarial", ["P01"])
    assert command("score", target, "--model", tmp_path / "model", "-o", tmp_path / "windows.csv").code == 0


def test_without_pytorch_the_rest_works_and_a_network_says_how_to_get_it(tmp_path):
    def run(*arguments):
        return subprocess.run([sys.executable, "-c", WITHOUT_PYTORCH, *arguments], capture_output=True, text=True)

    assert run("validate", write_lab(tmp_path, 3), "--method", "logistic").returncode == 0
    ran = run("validate", tmp_path, "--method", "cnn-lstm")
    assert ran.stderr.startswith("stressmap: This needs torch")
    assert 'pip install --editable ".[deep]"' in ran.stderr


@needs_torch
def test_three_types_of_stress_are_told_in_a_new_person_s_eeg():
    recipe, new = Recipe("stress-type"), capped(4)
    detector = detector_from(METHODS["stress-type"].fit(examples_for(map(capped, range(3)), recipe), recipe).to_bytes())
    found = detector.detect(new.signals)
    types = np.where(found.probability > 0.5, np.array(found.kinds)[found.kind], "calm")
    assert {label.kind: np.mean(types[label.covers(new.signals)] == label.kind) > 0.85 for label in new.labels} == (
        dict.fromkeys(TYPES, True)
    )
    assert detector.detect(wearing(0).signals).kinds == ("stress",)
    with pytest.raises(Refusal, match="needs the EEG channel “F3”"):
        detector.detect(replace(new.signals, eeg=replace(new.signals.eeg, channels=("Cz", "F4", "P3", "P4"))))


def test_eeg_folds_are_unshuffled_and_share_no_sample(monkeypatch):
    def spy(pool, recipe, progress):
        def predict(test):
            assert test.time.diff().max() < 2.1  # One stretch, broken only where a label changes
            assert np.abs(pool.time.to_numpy()[:, None] - test.time.to_numpy()).min() >= 2
            return Detection(np.zeros(len(test)))

        return predict

    monkeypatch.setitem(methods.METHODS, "stress-type", replace(METHODS["stress-type"], fit=spy))
    result = validate(examples_for([capped(0)], Recipe("stress-type")), Recipe("stress-type"))
    assert (result["scheme"], result["folds"]) == ("k-fold", 10)
