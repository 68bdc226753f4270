"""The template tag that lists the data formats in which a run can be downloaded."""

from django import template

from hotspots.exports.formats import EXPORTS

register = template.Library()


@register.simple_tag
def data_formats() -> list[tuple[str, str]]:
    return [(extension, export.title) for extension, export in EXPORTS.items() if extension != "pdf"]
