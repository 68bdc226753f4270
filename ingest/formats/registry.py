"""The table of formats, and the one function that reads any file."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ingest.formats import (
    archive,
    e4,
    edf,
    embraceplus,
    fit,
    geojson_track,
    gpx,
    kml,
    mentalab,
    nmea,
    signal_table,
    tcx,
    track_table,
)
from ingest.formats.base import Contents, File, ReadOptions, combined
from ingest.formats.eeg import UNREAD_EEG
from ingest.formats.faults import BadFile


@dataclass(frozen=True)
class Format:
    title: str
    recognises: Callable[[File], bool]
    read: Callable[[File, ReadOptions], Contents]
    is_eeg: bool = False


# The first row that recognises a file's content reads it. E4 exports span files, and go by name.
FORMATS = [
    Format("EmbracePlus Avro", embraceplus.recognises, embraceplus.read),
    Format("EDF and BDF", edf.recognises, edf.read, is_eeg=True),
    Format("FIT", fit.recognises, fit.read),
    Format("GPX", gpx.recognises, gpx.read),
    Format("TCX", tcx.recognises, tcx.read),
    Format("KML", kml.recognises, kml.read),
    Format("GeoJSON", geojson_track.recognises, geojson_track.read),
    Format("NMEA", nmea.recognises, nmea.read),
    Format("a signal table with time and eda", signal_table.recognises, signal_table.read),
    Format("a track table with time, lat and lon", track_table.recognises, track_table.read),
    Format("Mentalab Explore CSV", mentalab.recognises, mentalab.read, is_eeg=True),
]


def read_file(file: File, options: ReadOptions) -> Contents:
    """Read a recording, a track, or a zip of any of them. Raises `BadFile`."""
    if archive.is_zip(file):
        return _read_zip(file, options)
    if not file.head.strip():
        raise BadFile(file.name, "the file is empty.", code="empty")
    if known := _format_of(file):
        return known.read(file, options)
    if e4.stream_of(file.name):
        return e4.read(file.name, [file])
    titles = ", ".join(known.title for known in FORMATS)
    cause = f"this is no recording or track that Stressmap knows. It reads Empatica E4 exports, {titles}."
    raise BadFile(file.name, cause, code="unknown_format")


def bundle(files: Iterable[File]) -> list[File]:
    """The same files, with the loose parts of each E4 export zipped into one."""
    exports, others = _sort_out(files)
    return others + [
        archive.pack(f"{folder}/e4.zip" if folder else "e4.zip", parts) for folder, parts in exports.items()
    ]


def _format_of(file: File) -> Format | None:
    return next((known for known in FORMATS if known.recognises(file)), None)


def _sort_out(files: Iterable[File]) -> tuple[dict[str, list[File]], list[File]]:
    """The parts of E4 exports by folder, and all other files."""
    exports, others = defaultdict(list), []
    for file in files:
        if e4.stream_of(file.name) and not file.data.startswith(b"PK") and not _format_of(file):
            exports[file.name.rpartition("/")[0]].append(file)
        else:
            others.append(file)
    for folder, parts in list(exports.items()):
        if all(e4.stream_of(part.name) == "info" for part in parts):
            others += exports.pop(folder)
    return exports, others


def _read_zip(file: File, options: ReadOptions) -> Contents:
    exports, others = _sort_out(archive.unpack(file))
    parts = [e4.read(folder, members) for folder, members in exports.items()]
    failures = []
    for member in others:
        if known := _format_of(member):
            try:
                parts.append(known.read(member, options))
            except BadFile as failure:
                if not known.is_eeg:
                    raise
                failures.append(failure)  # EEG may wait for its start, and must not hold up the band's recording.
                parts.append(Contents(UNREAD_EEG, warnings=(f"Skipped {failure}",)))
        elif member.path.suffix.lower() != ".png":  # A KMZ carries its own icons.
            parts.append(Contents("", warnings=(f"{member.name} is no recording or track, and was skipped.",)))
    contents = combined(parts)
    if failures and not (contents.recordings or contents.tracks):
        raise failures[0]
    if sum(bool(each.eeg) and each.start == options.eeg_start for each in contents.recordings) > 1:
        raise BadFile(file.name, "one start cannot serve several EEG files. Upload them one by one.", code="no_clock")
    if not (contents.recordings or contents.tracks):
        raise BadFile(file.name, "the zip holds no recording or track that Stressmap knows.", code="unknown_format")
    return contents
