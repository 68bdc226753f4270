"""Template filters that format numbers, durations and hours."""

from django import template

from analysis.messages import Wording
from analysis.spatial.results.change import Ratio
from ingest.studies.habits import shown

register = template.Library()


class _Figure(Wording, prefix="figure"):
    HOUR = "{hour:hour}"


@register.filter
def duration(seconds: float | None) -> str:
    if seconds is None:
        return "–"
    minutes = round(seconds / 60)
    if seconds < 60:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02} min"


@register.filter
def share_of(part: float | None, whole: float | None) -> str:
    return f"{100 * (part or 0) / whole:.0f}%" if whole else "–"


@register.filter
def with_interval(ratio: Ratio) -> str:
    value, low, high = (f"{number:.2f}".replace("inf", "∞") for number in (ratio.value, ratio.low, ratio.high))
    return f"{value} (95% interval {low} to {high})"


@register.filter
def fraction(value: float | None) -> str:
    return "–" if value is None else f"{value:.2f}"


@register.filter
def local(text: object) -> str:
    """A message in the study's units."""
    return shown(text) if isinstance(text, str) else str(text)


@register.filter
def hour(value: int) -> str:
    return shown(_Figure.HOUR(hour=value))
