"""Ways to split labelled windows into training and test (G. Lee 2022, sections 3.3 and 3.4)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.arrays import Bools, Ints
from analysis.errors import Refusal
from analysis.messages import say
from analysis.stress.learners.recipe import check_choice
from analysis.stress.training_data.feature_table import Examples
from analysis.trips import WINDOW_S

Fold = tuple[Bools, Bools]
"""The training rows and the test rows."""

# Strictest first.
SCHEMES = {
    "subject-context": say("people and contexts that it has not seen"),
    "subject": say("people that it has not seen"),
    "context": say("contexts that it has not seen, of the same people"),
    "period": say("labelled spans that it has not seen, of the same people"),
    "k-fold": say("other stretches of the same recordings"),
}
MOST_FOLDS = 10


def scheme_named(name: str) -> str:
    """The scheme with this name, or with this abbreviation from the literature."""
    short = {"kfold": "k-fold", "lopo": "period", "loso": "subject", "loco": "context", "losco": "subject-context"}
    scheme = short.get(name.lower(), name.lower())
    check_choice("scheme", scheme, SCHEMES)
    return scheme


def folds_of(examples: Examples, scheme: str, span_s: int, most: int = MOST_FOLDS) -> list[Fold]:
    """Every row is tested once. With more people, contexts or spans than folds, they are left out in groups."""
    folds = [
        (training & ~_within_reach(examples, test, span_s), test)
        for training, test in _split(examples, scheme, most)
        if test.any()
    ]
    stress = examples.stress.to_numpy()
    if any(min((stress[training] == truth).sum() for truth in (0, 1)) < 3 for training, _ in folds):
        raise Refusal(
            say(
                "These labels do not allow the scheme “{scheme}”: each training part must hold both stress and calm.",
                scheme=scheme,
            )
        )
    return folds


def affordable_span_s(examples: Examples, scheme: str, span_s: int) -> int:
    """The gap to keep between training and test rows.

    A person's contexts may be only minutes apart. Then `span_s` is halved until every fold keeps half of its training
    rows of stress and of calm.
    """

    def too_far(training: Bools, test: Bools) -> bool:
        lost = pd.Series(_within_reach(examples, test, span_s)[training])
        return bool((lost.groupby(examples.stress.to_numpy()[training]).mean() > 0.5).any())

    folds = list(_split(examples, scheme, MOST_FOLDS)) if scheme == "context" else []
    while span_s >= 2 * WINDOW_S and any(too_far(*fold) for fold in folds):
        span_s //= 2
    return span_s


def strictest(examples: Examples, span_s: int, most: int = MOST_FOLDS) -> tuple[str, list[Fold]]:
    for scheme in SCHEMES:
        try:
            return scheme, folds_of(examples, scheme, span_s, most)
        except Refusal:
            continue
    raise Refusal(
        say("The labels cannot be split so that training always holds both stress and calm. Label more spans.")
    )


def _split(examples: Examples, scheme: str, most: int) -> Iterator[Fold]:
    if scheme == "subject-context":
        people, contexts = _grouped(examples.person, min(most, 4)), _grouped(examples.context, min(most, 4))
        for person in np.unique(people):
            for context in np.unique(contexts):
                yield (people != person) & (contexts != context), (people == person) & (contexts == context)
        return
    if scheme == "k-fold":  # Unshuffled: each person's time is cut into stretches.
        groups = np.ceil(examples.groupby("person").time.rank(pct=True).to_numpy() * most).astype(int)
    else:
        groups = _grouped(examples["person" if scheme == "subject" else scheme], most)
    for group in np.unique(groups):
        yield groups != group, groups == group


def _grouped(values: pd.Series, groups: int) -> Ints:
    return np.asarray(pd.factorize(values, sort=True)[0] % groups)


def _within_reach(examples: Examples, test: Bools, span_s: int) -> Bools:
    """The rows whose features draw on the same samples as those of a test row."""
    moment = pd.factorize(examples.person)[0] * 1e11 + examples.time.to_numpy(float)
    tested = np.sort(moment[test])
    return np.asarray(np.searchsorted(tested, moment - span_s) < np.searchsorted(tested, moment + span_s, side="right"))
