import io
import sys
from functools import cache

import numpy as np
import pytest
from scipy import stats
from sklearn import metrics

from analysis.errors import Refusal
from analysis.extras import optional
from analysis.signals.cleaning import clean
from analysis.stress.calibration import calibrate, feature_sets_of, starting_point
from analysis.stress.catalogue import BUILT_IN, detector_from
from analysis.stress.evaluation.signal_effects import responding_signals
from analysis.stress.evaluation.validation import figures, validate
from analysis.stress.features import FEATURE_SETS, features_of
from analysis.stress.features.spans import Span
from analysis.stress.interface import Detection
from analysis.stress.learners import methods
from analysis.stress.learners.methods import METHODS, NetworkMethod, completed
from analysis.stress.learners.preprocessing import balance, fit_transform
from analysis.stress.learners.recipe import Recipe
from analysis.stress.learners.splits import SCHEMES, folds_of, strictest
from analysis.stress.learners.table_detector import TrainedDetector
from analysis.stress.training import train
from analysis.stress.training_data.feature_table import at_most, examples_of
from analysis.stress.training_data.labels import Label, window_labels
from tests.support.files import START, pulse_recording
from tests.support.lab import wearing


@cache
def examples(features=("arousal", "lee", "iqbal"), people=4):
    return examples_of(map(wearing, range(people)), features)


def accuracy_on_a_stranger(detector, flipped=False):
    new = wearing(7)
    truth = window_labels(new.signals, new.labels)
    known = np.isfinite(truth)
    return figures((truth[known] > 0) != flipped, detector.probability(new.signals)[known])["balanced_accuracy"]


@pytest.mark.parametrize(
    "method", [name for name in METHODS if name != "best" and not isinstance(METHODS[name], NetworkMethod)]
)
def test_every_method_finds_planted_stress_in_a_new_person_through_its_file(method):
    recipe = completed(Recipe(method))
    data = TrainedDetector.of(method, recipe, examples(recipe.features)).to_bytes()
    assert accuracy_on_a_stranger(detector_from(data)) > (0.9 if METHODS[method].needs_labels else 0.6)


@pytest.mark.parametrize(
    "recipe",
    [
        Recipe("svm", ("nkurikiyeyezu",), "t-test-pca", "adasyn"),
        Recipe("logistic", ("tsfresh",), "relevance", "none"),
    ],
)
def test_the_other_features_selections_and_balancings(recipe):
    assert accuracy_on_a_stranger(TrainedDetector.of("", recipe, examples(recipe.features))) > 0.8


@pytest.mark.parametrize("scheme", SCHEMES)
def test_nothing_leaks_across_a_split(scheme, monkeypatch):
    """Seen from where the learning happens: the method is handed only what it may know."""
    recipe, splits = Recipe("logistic", ("lee", "sevil")), []

    def spy(training, recipe):
        return lambda test: splits.append((training, test)) or Detection(np.zeros(len(test)))

    monkeypatch.setitem(methods.METHODS, "logistic", methods.Method("", spy))
    validate(examples(recipe.features), recipe, scheme)
    kept_apart = {"subject": ["person"], "subject-context": ["person", "context"], "k-fold": []}.get(scheme, [scheme])
    for training, test in splits:
        for column in kept_apart:
            assert not set(training[column]) & set(test[column])
        pairs = training[["person", "time"]].merge(test[["person", "time"]], on="person")
        assert ((pairs.time_x - pairs.time_y).abs() > 60).all()
    assert sorted(row for _, test in splits for row in test.index) == list(examples(recipe.features).index)


@pytest.mark.parametrize("selection", ["t-test-pca", "relevance"])
def test_selecting_among_pure_noise_finds_nothing(selection):
    rows = at_most(examples(), 120, 0)[["person", "time", "stress", "kind", "context", "period"]].assign(score=np.nan)
    noise = np.random.default_rng(0).normal(size=(len(rows), 600))
    rows = rows.join(type(rows)(noise, rows.index).add_prefix("noise."))
    assert validate(rows, Recipe("logistic", selection=selection), "subject")["balanced_accuracy"] < 0.62


def test_the_default_compares_the_classifiers_and_keeps_the_best():
    detector, report = train(examples(people=3).assign(context=""), Recipe())
    assert len(report["compared"]) == 8
    assert report["compared"][detector.recipe.method] == max(report["compared"].values())
    assert report["validation"]["balanced_accuracy"] > 0.9


def test_the_strictest_scheme_follows_the_labels():
    assert strictest(examples(), 10)[0] == "subject-context"
    assert strictest(examples().assign(context=""), 10)[0] == "subject"
    with pytest.raises(Refusal, match="do not allow the scheme “context”"):
        folds_of(examples().assign(context=examples().kind.eq("calm")), "context", 10)


def test_contexts_that_lie_close_together_can_be_left_out_with_a_caution():
    result = validate(examples(), Recipe("logistic"), "context")
    assert "only 112 s apart, while a window's features span 900 s" in result["caution"]
    assert result["balanced_accuracy"] > 0.9


@pytest.mark.parametrize(
    ("query", "words"),
    [("person < 'P03'", "at least 3 people"), ("stress == 0", "too few labels of stress"), ("time < 0", "No label")],
)
def test_too_few_labels_are_refused(query, words):
    with pytest.raises(Refusal, match=words):
        train(examples().query(query), Recipe())


def test_figures_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    stress, probability = rng.random(200) < 0.3, rng.random(200)
    found, said = figures(stress, probability), probability > 0.5
    assert found["confusion"] == metrics.confusion_matrix(stress, said).tolist()
    for name in ("accuracy", "balanced_accuracy", "precision", "recall"):
        assert found[name] == pytest.approx(getattr(metrics, f"{name}_score")(stress, said))


def test_the_cascade_tells_kinds_and_scores():
    recipe = completed(Recipe("activity-first"))
    result = validate(examples(recipe.features), recipe, "subject")
    assert result["kinds"]["balanced_accuracy"] > 0.85
    assert result["scores"]["error"] < result["scores"]["baseline"] / 3


def test_a_planted_rise_in_heart_rate_is_reported():
    rng, rows = np.random.default_rng(0), examples(people=7)
    rate = 70 + rng.normal(0, 8, 7)[rows.person.factorize()[0]] + 4 * rows.stress + rng.normal(0, 2, len(rows))
    heart = responding_signals(rows.assign(heart_rate=rate))[0]
    assert (heart["difference"], heart["mixed_effect"]) == pytest.approx((4, 4), abs=0.3)
    assert heart["p_value"] < 1e-4
    assert 0.35 < heart["deviance_explained"] < 0.6


def test_adasyn_grows_the_rare_class_by_a_quarter_and_thins_the_other():
    table, stress = np.random.default_rng(0).normal(size=(1000, 3)), np.arange(1000) < 200
    rows, truth = balance(table, stress, Recipe(balancing="adasyn"))
    assert truth.sum() == len(rows) / 2 == 250


def test_pruning_keeps_one_of_two_correlated_features():
    rng, stress = np.random.default_rng(0), np.arange(400) < 200
    first, second, noise = rng.normal(size=(3, 400)) + np.outer([1, 0.8, 0], stress)
    table = np.c_[first, first + 0.1 * noise, second, noise]
    assert fit_transform(table, stress, Recipe(selection="relevance"))(table).shape[1] == 2


def test_span_statistics_are_those_of_the_samples():
    values = np.random.default_rng(0).gamma(2, size=800)
    span, part = Span(200, 60), values[4 * 75 : 4 * 135]
    found = span.summary("x", values) | span.shape("x", values)
    truths = [part.mean(), part.std(), part.max(), part.min(), stats.skew(part), stats.kurtosis(part, fisher=False)]
    assert [series[100] for series in found.values()] == pytest.approx(truths)


def test_variability_features_of_a_known_rhythm():
    features = features_of(clean([pulse_recording(300, 60)]), set(FEATURE_SETS) - {"tsfresh"})
    hrv = {name.partition(".")[2]: values[150] for name, values in features.items() if name.startswith("nk")}
    assert hrv["rmssd"] == pytest.approx(np.sqrt(2) * hrv["sdrr"], rel=0.05)  # Four beats a breath
    assert hrv["lf_over_hf"] < 0.1


@pytest.mark.parametrize("trained", [True, False])
def test_calibration_follows_a_person_who_responds_the_other_way(trained):
    recipe = Recipe("extra-trees", ("nkurikiyeyezu",))
    base = (
        TrainedDetector.of("", recipe, examples(recipe.features))
        if trained
        else starting_point(BUILT_IN["responses"]())
    )
    own = examples_of([wearing(7)], feature_sets_of(base)).query("context == 'sums'")
    personal = detector_from(calibrate(base, own.assign(stress=1 - own.stress)).to_bytes())
    assert accuracy_on_a_stranger(personal, flipped=True) > accuracy_on_a_stranger(base, flipped=True) + 0.1


def test_labels_that_disagree_or_mark_an_accident_teach_nothing():
    spans = [(100, 200, "calm"), (180, 300, "fear"), (250, 280, "exclude")]
    truth = window_labels(wearing(0).signals, [Label("P01", START + a, START + b, kind) for a, b, kind in spans])
    np.testing.assert_equal(truth[[150, 185, 220, 260]], [0, np.nan, 1, np.nan])


def test_a_model_file_runs_no_code_and_names_nobody(tmp_path):
    class Planted:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    buffer, sound = io.BytesIO(), TrainedDetector.of("", Recipe("logistic"), examples()).to_bytes()
    np.savez(buffer, about=np.array(Planted()))
    for data in (buffer.getvalue(), sound[:500], b"{}"):
        with pytest.raises(Refusal, match="no Stressmap model"):
            detector_from(data)
    assert not (tmp_path / "ran").exists()
    stored = detector_from(sound).examples
    assert "time" not in stored
    assert set(stored.person) == {0, 1, 2, 3}


def test_a_missing_extra_gives_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "tsfresh", None)
    with pytest.raises(Refusal, match=r"pip install .*research"):
        examples_of([wearing(0)], ["tsfresh"])


def test_what_an_uninstall_leaves_behind_is_no_extra(monkeypatch, tmp_path):
    (tmp_path / "gone" / "__pycache__").mkdir(parents=True)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(Refusal, match="This needs gone"):
        optional("gone", "deep")
