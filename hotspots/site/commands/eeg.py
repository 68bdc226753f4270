"""`stressmap eeg denoise`: remove motion, and optionally other artifacts, from an EEG file."""

from argparse import Namespace

from analysis.eeg.cleaning import filtered, without_artifacts
from analysis.eeg.motion import remove_motion
from analysis.errors import Refusal
from hotspots.site.terminal import output_file, progress_bar, warn
from ingest.formats.caps import edf, mentalab
from ingest.formats.caps.eeg_file import channel_list
from ingest.formats.core import archive
from ingest.formats.core.contents import File, ReadOptions
from ingest.formats.folders.study_folder import load


def run(arguments: Namespace) -> None:
    options = ReadOptions(arguments.timezone, eeg_references=channel_list(arguments.reference))
    if not (options.eeg_references or arguments.all):
        raise Refusal("Name the channels that record motion with --reference, such as --reference ch8.")
    file = _unpacked(load(arguments.file))
    if edf.recognises(file):
        found = edf.read_eeg(file, options)
        rows = mentalab.rows_for(found.eeg)
    else:
        found, rows = mentalab.read_with_rows(file, options)
    warn(found.warnings)
    with output_file(arguments.output) as output, progress_bar("Denoising") as progress:
        clean = (
            without_artifacts(filtered(found.eeg), progress) if arguments.all else remove_motion(found.eeg, progress)
        )
        output.writelines(mentalab.written(clean, rows))


def _unpacked(file: File) -> File:
    if not archive.is_zip(file):
        return file
    members = [member for member in archive.unpack(file) if edf.recognises(member) or mentalab.holds_eeg(member)]
    if len(members) != 1:
        raise Refusal(f"{file.name} holds {len(members)} EEG files, and this command takes one.")
    return members[0]
