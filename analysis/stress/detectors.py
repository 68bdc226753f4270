"""What a detector is, and the built-in ones."""

from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from analysis.arrays import Floats
from analysis.errors import Refusal
from analysis.signals.cleaning import CleanSignals
from analysis.stress.linear import LinearDetector
from analysis.stress.responses import Responses

GENERAL_FILE = Path(__file__).with_name("general.json")


class Detector(Protocol):
    @property
    def name(self) -> str: ...

    def probability(self, signals: CleanSignals) -> Floats:
        """From 0 to 1 for every usable window; above 0.5 means stress."""


BUILT_IN: dict[str, Callable[[], Detector]] = {
    "responses": Responses,
    "general": lambda: LinearDetector.from_json(GENERAL_FILE.read_text()),
}
DEFAULT_DETECTOR = "responses"


def load_detector(name_or_path: str) -> Detector:
    if name_or_path in BUILT_IN:
        return BUILT_IN[name_or_path]()
    if not Path(name_or_path).is_file():
        raise Refusal(f"“{name_or_path}” is neither a model file nor a built-in detector ({', '.join(BUILT_IN)}).")
    return LinearDetector.from_json(Path(name_or_path).read_bytes())
