import json
from argparse import Namespace

from analysis.errors import Refusal
from ingest.formats.base import ReadOptions, combined, iso
from ingest.formats.folder import files_in
from ingest.formats.registry import read_file


def run(arguments: Namespace) -> None:
    options = ReadOptions(arguments.timezone)
    contents = combined([read_file(file, options) for file in files_in(arguments.file)])
    if not contents.format:
        raise Refusal(f"{arguments.file} holds no files.")
    facts = {
        "format": contents.format,
        "start": iso(contents.start),
        "end": iso(contents.end),
        "samples": contents.samples,
    }
    if arguments.json:
        print(json.dumps(facts | {"warnings": contents.warnings}))
        return
    for name, value in [*facts.items(), *(("warning", warning) for warning in contents.warnings)]:
        print(f"{name}: {value}")
