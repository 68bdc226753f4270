"""An answer in plain words."""

from analysis.questions.pooling import RULED_OUT, Answer
from analysis.spatial.findings import CONFIRMED


def in_words(answer: Answer) -> str:
    if answer.low is None:
        return "too few people passed to say anything."
    if answer.ratio is None or answer.high is None:
        figures = f"at least {answer.low:.1f} times the rate"
    else:
        figures = f"{answer.ratio:.1f} times the rate ({answer.low:.1f} to {answer.high:.1f})"
    if answer.status == RULED_OUT:
        return f"{figures}. More than {answer.high:.1f} times is ruled out."
    return f"{figures}. {'Confirmed.' if answer.status == CONFIRMED else answer.doubt or 'Too little data to tell.'}"
