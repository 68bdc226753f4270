"""The `compare` job: measure a trained detector and the one in use on the same labels."""

from collections.abc import Iterator

from analysis.arrays import Progress, between
from analysis.stress.evaluation.comparison import Onlooker, Result, compare
from analysis.stress.evaluation.validation import validate
from analysis.stress.learners.methods import METHODS
from analysis.stress.learners.recipe import Recipe
from analysis.stress.training import examples_for
from analysis.stress.training_data.feature_table import Examples, labelled
from analysis.stress.training_data.labels import LabelledWearing
from ingest.detectors.lookup import detector_named, version_named
from ingest.detectors.models import Comparison, Version
from ingest.detectors.stored_wearings import wearings_of


def compare_version(comparison_id: int, progress: Progress) -> None:
    comparison = Comparison.objects.filter(pk=comparison_id, version__retired="").first()
    if comparison is None:
        return
    version, study = comparison.version, comparison.version.study
    people = list(version.trained_on.filter(study=version.source or study))

    def wearings(first: float, last: float) -> Iterator[LabelledWearing]:
        return wearings_of(people, False, between(progress, first, last))

    recipe, onlooker = Recipe(**version.recipe), Onlooker(detector_named(study, comparison.rival))
    examples = examples_for(onlooker.watching(wearings(0, 0.2)), recipe)
    own, rival = _validated(version, examples, between(progress, 0.2, 0.5)), onlooker.result_on(examples)
    trained = version_named(study, comparison.rival)
    if rival and trained and _has_learned_from(trained, version):
        theirs = Recipe(**trained.recipe)
        rival = validate(examples_for(wearings(0.5, 0.7), theirs), theirs, own["scheme"], between(progress, 0.7, 0.99))
    Comparison.objects.filter(pk=comparison_id).update(result=compare(own, rival))


def _validated(version: Version, examples: Examples, progress: Progress) -> Result:
    """The version's validation result. The one in its report is reused if the class counts are unchanged."""
    reported = version.report["validation"]
    counts = labelled(examples).stress.value_counts().reindex([0, 1]).tolist()
    if reported["participants"] and counts == [sum(row) for row in reported["confusion"]]:
        return dict(reported)
    return validate(examples, Recipe(**version.recipe), progress=progress)


def _has_learned_from(rival: Version, version: Version) -> bool:
    """Whether the rival was trained on the same people's labels. If so, only its recipe can be tested fairly."""
    shared = rival.trained_on.filter(study=rival.source or rival.study, taught=version)
    return METHODS[rival.recipe["method"]].needs_labels and shared.exists()
