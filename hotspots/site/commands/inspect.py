import json
from argparse import Namespace

from analysis.errors import Refusal
from ingest.formats.base import ReadOptions, combined, iso
from ingest.formats.folder import files_in
from ingest.formats.registry import read_file


def run(arguments: Namespace) -> None:
    options = ReadOptions(arguments.timezone, needs_clock=False)
    contents = combined([read_file(file, options) for file in files_in(arguments.file)])
    if not contents.format:
        raise Refusal(f"{arguments.file} holds no files.")
    has_clock = bool((contents.recordings or contents.tracks) and contents.start)
    facts: dict[str, object] = {
        "format": contents.format,
        "start": iso(contents.start) if has_clock else None,
        "end": iso(contents.end) if has_clock else None,
        "samples": contents.samples,
    }
    if eeg := next((recording.eeg for recording in contents.recordings if recording.eeg), None):
        facts |= {"channels": list(eeg.channels), "rate_hz": eeg.rate_hz, "seconds": round(eeg.end - eeg.start, 3)}
    if arguments.json:
        print(json.dumps(facts | {"warnings": contents.warnings}))
        return
    for name, value in [*facts.items(), *(("warning", warning) for warning in contents.warnings)]:
        print(f"{name}: {', '.join(value) if isinstance(value, list) else 'unknown' if value is None else value}")
