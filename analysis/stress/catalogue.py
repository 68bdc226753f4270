"""The built-in detectors, and model files."""

from collections.abc import Callable
from pathlib import Path

from analysis.errors import Refusal
from analysis.stress.built_in.general import GENERAL_FILE, LinearDetector
from analysis.stress.built_in.moments import Moments
from analysis.stress.built_in.responses import Responses
from analysis.stress.interface import Detector

BUILT_IN: dict[str, Callable[[], Detector]] = {
    "responses": Responses,
    "general": lambda: LinearDetector.from_bytes(GENERAL_FILE.read_bytes()),
    "moments": Moments,
}
DEFAULT_DETECTOR = "responses"


def load_detector(name_or_path: str) -> Detector:
    if name_or_path in BUILT_IN:
        return BUILT_IN[name_or_path]()
    if not Path(name_or_path).is_file():
        raise Refusal(f"“{name_or_path}” is neither a model file nor a built-in detector ({', '.join(BUILT_IN)}).")
    return detector_from(Path(name_or_path).read_bytes())


def detector_from(data: bytes) -> Detector:
    if not data.startswith(b"PK"):
        return LinearDetector.from_bytes(data)
    # The built-in detectors need not wait for scikit-learn.
    from analysis.stress.learners.eeg_network import StressTypes
    from analysis.stress.learners.model_file import unpacked
    from analysis.stress.learners.table_detector import TrainedDetector
    from analysis.stress.learners.wrist_networks import WristNetwork

    with unpacked(data) as (about, _):
        network = {kind.FILE_FORMAT: kind for kind in (WristNetwork, StressTypes)}.get(about["format"])
    return (network or TrainedDetector).from_bytes(data)
