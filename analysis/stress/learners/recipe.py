"""A recipe: the method, feature sets, selection, balancing and seed with which a detector is trained."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from analysis.errors import Refusal
from analysis.messages import say
from analysis.stress.features import FEATURE_SETS

SELECTIONS = {
    "none": say("Keep all features"),
    "t-test-pca": say("t-test, then principal components"),
    "relevance": say("Relevance test, then prune correlated features"),
}
BALANCINGS = {
    "undersample": say("Undersample the larger class"),
    "adasyn": say("ADASYN, and thin the larger class by k-means"),
    "none": say("Leave the classes as they are"),
}


def check_choice(what: str, name: str, choices: Collection[str]) -> None:
    if name not in choices:
        raise Refusal(f"“{name}” is no {what}. Choose from {', '.join(choices)}.")


@dataclass(frozen=True)
class Recipe:
    method: str = "best"
    features: Sequence[str] = ("arousal", "lee", "iqbal")
    selection: str = "none"
    balancing: str = "undersample"
    seed: int = 0

    def __post_init__(self) -> None:
        for name in self.features or [""]:
            check_choice("set of features", name, FEATURE_SETS)
        check_choice("way to select features", self.selection, SELECTIONS)
        check_choice("way to balance", self.balancing, BALANCINGS)
        if not 0 <= self.seed < 2**32:
            raise Refusal(say("The seed must be from 0 to 4,294,967,295."))

    @property
    def span_s(self) -> int:
        return max(FEATURE_SETS[name].span_s for name in self.features)
