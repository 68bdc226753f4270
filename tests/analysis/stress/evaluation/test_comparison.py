import numpy as np
import pytest

from analysis.stress.evaluation.comparison import compare


def result(*accuracies):
    """A person for each, with a hundred windows of stress and of calm."""
    people = {
        f"P{number}": {"confusion": [[right, 100 - right], [100 - right, right]]}
        for number, right in enumerate(accuracies)
    }
    return {"balanced_accuracy": np.mean(accuracies) / 100, "participants": people}


@pytest.mark.parametrize(
    ("own", "rival", "verdict"),
    [
        (result(70, 80, 90, 75), result(65, 72, 85, 70), "better"),
        (result(70, 80, 90, 75), None, "better"),
        (result(65, 72, 85, 70), result(70, 80, 90, 75), "worse"),
        (result(100, 68, 69, 70), result(70, 70, 70, 70), "no_better"),  # The gain is one person's.
        (result(71, 71, 71, 71), result(70, 70, 70, 70), "no_better"),
        (result(53, 53, 53, 53), result(40, 40, 40, 40), "guessing"),
        (result(100, 45, 40, 50), result(50, 50, 50, 50), "guessing"),
    ],
)
def test_verdict(own, rival, verdict):
    assert compare(own, rival)["verdict"] == verdict
