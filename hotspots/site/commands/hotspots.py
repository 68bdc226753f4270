import json
import sys
from argparse import Namespace
from pathlib import Path

from analysis.spatial.run import find_hotspots, method_for
from analysis.spatial.segments import Street, named_after_streets
from analysis.spatial.settings import Settings
from hotspots.geojson import feature_collection
from hotspots.site.commands.terminal import output_file, progress_bar, warn
from ingest.formats.base import ReadOptions
from ingest.formats.folder import load
from ingest.formats.windows_csv import read_windows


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
    streets = _streets(arguments.streets) if arguments.streets else []
    with output_file(arguments.output) as output, progress_bar("Finding hotspots") as progress:
        windows, warnings = read_windows(load(arguments.windows), ReadOptions(arguments.timezone), arguments.kind)
        warn(warnings)
        findings = find_hotspots(windows, settings, progress, [line for _, line in streets])
        hotspots = named_after_streets(findings.hotspots, streets, findings.selection.epsg)
        about = {
            "summary": findings.summary,
            "notes": findings.notes,
            "settings": settings.to_json() | ({"kind": arguments.kind} if arguments.kind else {}),
            "chance_candidates": findings.chance_candidates,
            "detectable_ratio": findings.detectable_ratio,
        }
        output.write(json.dumps(feature_collection(hotspots, about)).encode())
    print(findings.summary, file=sys.stderr)


def _streets(path: Path) -> list[Street]:
    from ingest.formats.street_layer import read_streets  # A run without streets need not wait for GeoPandas.

    return read_streets(load(path))
