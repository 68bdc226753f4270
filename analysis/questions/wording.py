"""Questions and their answers in plain words."""

from analysis.questions.pooling import RULED_OUT, Answer
from analysis.spatial.results.findings import CONFIRMED

_STREETS = {
    ("sidewalk", "no"): "Streets without a sidewalk",
    ("sidewalk", "yes"): "Streets with a sidewalk",
    ("sidewalk", "one side"): "Streets with a sidewalk on one side",
    ("lit", "no"): "Streets without lighting",
    ("lit", "yes"): "Streets with lighting",
}
_SAME = {"false": "no", "none": "no", "0": "no", "true": "yes", "1": "yes", "lighting": "lit", "highway": "type"}
_SAME |= {"maxspeed": "speed limit"}
ASSOCIATION = "Each is against everywhere else. This is an association: it does not show what causes the stress."


def kind_in_words(layer: str, field: str, value: str, dimension: int) -> str:
    """Name a kind of place. An empty `layer` means the streets; an empty `field` means the whole layer."""
    field = _SAME.get(field.casefold(), field.replace("_", " "))
    if layer:
        return f"{('Near', 'Along', 'In')[dimension]} “{layer}”" + (f" with {field} {value}" if field else "")
    plain = value.casefold()
    return _STREETS.get((field.casefold(), _SAME.get(plain, plain)), f"Streets with {field} {value.replace('_', ' ')}")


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
