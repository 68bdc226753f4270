"""Questions and their answers in plain words."""

from analysis.questions.pooling import RULED_OUT, Answer
from analysis.spatial.results.extra import Extra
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


def verdict_on(answer: Answer) -> str:
    """How sure a checked place's figure is."""
    if answer.status == CONFIRMED:
        return answer.doubt or "Confirmed: that is more than chance explains."
    if answer.status == RULED_OUT:
        return f"A clear stressor is ruled out. {answer.doubt}".strip()
    return f"Not confirmed. {answer.doubt or 'There is too little data to tell.'}"


def in_words(answer: Answer, extra: Extra | None = None) -> str:
    """A place has an `extra`. A kind of street, and a place in an earlier release's check, have only a ratio."""
    if extra:
        return f"{extra.in_words} {verdict_on(answer)}"
    if answer.low is None:
        return answer.doubt or "too few people passed to say anything."
    if answer.ratio is None or answer.high is None:
        figures = f"at least {answer.low:.1f} times the rate"
    else:
        figures = f"{answer.ratio:.1f} times the rate ({answer.low:.1f} to {answer.high:.1f})"
    if answer.status == RULED_OUT:
        return f"{figures}. More than {answer.high:.1f} times is ruled out."
    return f"{figures}. {'Confirmed.' if answer.status == CONFIRMED else answer.doubt or 'Too little data to tell.'}"
