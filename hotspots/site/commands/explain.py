"""`stressmap explain`: test which kinds of street are associated with stress."""

import json
import sys
from argparse import Namespace
from dataclasses import asdict

from analysis.questions.kinds import explain
from analysis.questions.wording import ASSOCIATION, in_words
from analysis.spatial.inputs.settings import Settings
from hotspots.geojson import OSM_CREDIT
from hotspots.site.terminal import warn
from ingest.formats.core.contents import ReadOptions
from ingest.formats.folders.study_folder import load
from ingest.formats.layers.features import read_features
from ingest.formats.layers.nearness import far_away
from ingest.formats.layers.osm import holds_osm
from ingest.formats.study_tables.windows_csv import read_windows


def run(arguments: Namespace) -> None:
    settings = Settings(seed=arguments.seed, timezone=arguments.timezone)
    notes: list[str] = []
    features = read_features(layer := load(arguments.layer), arguments.by, notes)
    windows, warnings = read_windows(load(arguments.windows), ReadOptions(arguments.timezone))
    far = far_away(arguments.layer.name, [shape for _, shape in features], windows.lat, windows.lon)
    warn([*notes, *warnings, *far])
    answers = explain(windows, features, settings)
    if holds_osm(layer):
        print(OSM_CREDIT, file=sys.stderr if arguments.json else sys.stdout)
    if arguments.json:
        print(json.dumps([{"value": value, **asdict(found)} for value, found in answers.items()]))
    else:
        print(
            *(f"{arguments.by} = {value}: {in_words(found)}" for value, found in answers.items()), ASSOCIATION, sep="\n"
        )
