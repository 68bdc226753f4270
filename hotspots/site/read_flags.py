"""Turn the command-line flags about reading files into `ReadOptions`."""

from argparse import Namespace
from dataclasses import replace

import pandas as pd

from ingest.formats.caps.eeg_file import channel_list
from ingest.formats.core.contents import ReadOptions
from ingest.formats.core.description import Description, read_descriptions
from ingest.formats.folders.study_folder import load
from ingest.formats.tables.cells import Column
from ingest.formats.tables.times import read_times


def descriptions_in(arguments: Namespace) -> tuple[Description, ...]:
    files = map(load, getattr(arguments, "columns", []))
    return tuple(description for file in files for description in read_descriptions(file.name, file.text))


def read_options(arguments: Namespace) -> ReadOptions:
    references = channel_list(getattr(arguments, "reference", ""))
    options = ReadOptions(arguments.timezone, eeg_references=references, descriptions=descriptions_in(arguments))
    if not (written := getattr(arguments, "start", None)):
        return options
    start = read_times(Column("--start", "time", pd.Series([written], dtype=object)), options).unix_s[0]
    return replace(options, eeg_start=float(start) if start > 0 else None)
