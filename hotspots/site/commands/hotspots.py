"""`stressmap hotspots`: search scored windows for hotspots, or check named places, and write GeoJSON."""

import json
import sys
from argparse import Namespace
from typing import Any

import shapely

from analysis.arrays import Progress
from analysis.errors import Refusal
from analysis.questions.named_places import NamedPlace, check_places
from analysis.questions.wording import in_words
from analysis.spatial.inputs.settings import Settings
from analysis.spatial.inputs.windows import Windows
from analysis.spatial.results.segments import Street, named_after_streets
from analysis.spatial.search import find_hotspots, method_for
from hotspots.geojson import checked_collection, credit_of, credited, feature_collection
from hotspots.site.terminal import output_file, progress_bar, warn
from ingest.formats.core.contents import ReadOptions
from ingest.formats.folders.study_folder import load
from ingest.formats.layers.nearness import far_away
from ingest.formats.study_tables.windows_csv import read_windows


def run(arguments: Namespace) -> None:
    settings = Settings(
        method=arguments.method,
        permutations=arguments.permutations,
        seed=arguments.seed,
        min_stressed_participants=arguments.min_stressed_participants,
        cell_m=arguments.cell,
        radius_m=arguments.radius,
        timezone=arguments.timezone,
    )
    method_for(settings)
    streets, places, credit = _layers(arguments)
    if places and (settings.method != "episodes" or settings.radius_m or settings.cell_m):
        raise Refusal("--places has a test of its own, and takes no --method, --radius or --cell.")
    with output_file(arguments.output) as output, progress_bar("Finding hotspots") as progress:
        windows, warnings = read_windows(load(arguments.windows), ReadOptions(arguments.timezone), arguments.kind)
        warn([*warnings, *_far_layers(arguments, windows, streets, places)])
        found = (
            _checked(windows, places, settings, streets, progress)
            if places
            else _searched(windows, settings, streets, progress)
        )
        found["run"]["settings"] = settings.to_json() | ({"kind": arguments.kind} if arguments.kind else {})
        output.write(json.dumps(credited(found, credit)).encode())
    print(found["run"]["summary"], file=sys.stderr)


def _layers(arguments: Namespace) -> tuple[list[Street], list[NamedPlace], str]:
    """The streets, the places, and the credit that the streets need."""
    streets, places = getattr(arguments, "streets", None), getattr(arguments, "places", None)
    if not (streets or places):
        return [], [], ""
    from ingest.formats.layers.features import read_layer, read_places  # GeoPandas is slow to import.

    warnings: list[str] = []
    drawn = read_layer(load(streets), True, warnings) if streets else []
    lines = [(each.name, each.shape) for each in drawn if isinstance(each.shape, shapely.LineString)]
    named = read_places(load(places), warnings) if places else []
    warn(warnings)
    return lines, named, credit_of(each.properties for each in drawn)


def _far_layers(arguments: Namespace, windows: Windows, streets: list[Street], places: list[NamedPlace]) -> list[str]:
    return [
        warning
        for flag, layer in (("streets", streets), ("places", places))
        if layer
        for warning in far_away(getattr(arguments, flag).name, [shape for _, shape in layer], windows.lat, windows.lon)
    ]


def _searched(windows: Windows, settings: Settings, streets: list[Street], progress: Progress) -> dict[str, Any]:
    findings = find_hotspots(windows, settings, progress, [line for _, line in streets])
    told = ("summary", "notes", "chance_candidates", "detectable_ratio", "ruled_out_ratio")
    about = {name: getattr(findings, name) for name in told}
    return feature_collection(named_after_streets(findings.hotspots, streets, findings.selection.epsg), about)


def _checked(
    windows: Windows, places: list[NamedPlace], settings: Settings, streets: list[Street], progress: Progress
) -> dict[str, Any]:
    checked = check_places(windows, places, settings, progress, [line for _, line in streets])
    return checked_collection(
        checked, {"summary": "\n".join(f"{each.name}: {in_words(each.answer, each.extra)}" for each in checked)}
    )
