"""Take in a heap of files, and tell from their paths whose they are."""

import contextlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from analysis.errors import Refusal
from ingest.formats import archive
from ingest.formats.base import File
from ingest.formats.faults import BadFile
from ingest.formats.registry import bundle
from ingest.labels.adding import add_label_file
from ingest.studies.models import Participant, Study
from ingest.studies.registry import enrol, enrol_listed
from ingest.uploads.accepting import accept, accept_unmatched
from ingest.uploads.models import Upload

# Tables that a study folder keeps beside its participants' folders.
TABLES = {"participants": enrol_listed, "labels": add_label_file}
LIKE_A_CODE = re.compile(r"([a-z]{0,2}|sub|subj|subject|participant|person)[ _-]?\d{1,4}[a-z]?", re.IGNORECASE)
# What people call the folders within one participant's: days, dates, devices, and the E4's `1713859200_A01B2C`.
NEVER_A_CODE = re.compile(
    r"(mon|tues|wednes|thurs|fri|satur|sun)day|(day|week|session|trip|walk|visit)s?[ _-]?\d*|20\d\d"
    r"|\d{1,4}[._-]\d\d?[._-]\d\d.*|\d{8}.*|e4|empatica|embraceplus|gps|eeg|tracks?|recordings?|raw|data",
    re.IGNORECASE,
)


@dataclass
class Receipt:
    uploads: list[Upload] = field(default_factory=list)
    duplicates: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def take_in(
    study: Study, files: Iterable[File], participant: Participant | None = None, enrols: bool = False
) -> Receipt:
    """With `enrols`, a folder's name is a code even if it is new. One file's refusal does not hold up the others."""
    receipt, people = Receipt(), list(study.participants.all())
    files = bundle(file for file in files if not archive.is_clutter(file.name))
    if participant is None:
        files = [member for file in files for member in _opened_if_shared(file, people)]
    for file in sorted(files, key=lambda file: turn_of(file.path.stem)):
        try:
            if read_table := TABLES.get(file.path.stem.lower()):
                receipt.problems += read_table(study, file)[1]
                people = list(study.participants.all())
                continue
            owner = participant or owner_of(file.name, people)
            if owner is None and enrols and not named_in(file.name, people) and (code := new_code_in(file.name)):
                people.append(owner := enrol(study, code))
            if upload := accept(owner, file) if owner else accept_unmatched(study, file):
                receipt.uploads.append(upload)
            else:
                receipt.duplicates.append(file.name)
        except Refusal as refusal:
            receipt.problems.append(str(refusal))
    return receipt


def turn_of(stem: str) -> int:
    """The list of participants comes before their files, and the labels after them."""
    return {"participants": 0, "labels": 2}.get(stem.lower(), 1)


def owner_of(path: str, people: Sequence[Participant]) -> Participant | None:
    """A folder that bears the code settles it. Otherwise the path must name exactly one person."""
    folders = {part.casefold() for part in path.split("/")[:-1]}
    found = [person for person in people if person.code.casefold() in folders] or named_in(path, people)
    return found[0] if len(found) == 1 else None


def new_code_in(path: str) -> str | None:
    """The dropped folder is a study's or one participant's. Where either could be meant, nobody is added."""
    folders = [name for name in path.split("/")[:-1] if not NEVER_A_CODE.fullmatch(name)][:2]
    likely = [name for name in folders if LIKE_A_CODE.fullmatch(name)] or folders[-1:]
    return likely[0] if len(likely) == 1 else None


def named_in(path: str, people: Sequence[Participant]) -> list[Participant]:
    """As a word of its own. A code of digits alone must be a whole name, or it would be found in dates."""
    names = {part.casefold().partition(".")[0] for part in path.split("/")}
    return [
        person
        for person in people
        if person.code.casefold() in names
        or (
            not person.code.isdecimal()
            and re.search(rf"(?<![^\W_]){re.escape(person.code)}(?![^\W_])", path, re.IGNORECASE)
        )
    ]


def _opened_if_shared(file: File, people: Sequence[Participant]) -> list[File]:
    """A zip of a whole study folder must not become one person's."""
    if archive.is_zip(file) and not named_in(file.name, people):
        with contextlib.suppress(BadFile):
            members = archive.unpack(file)
            if any(named_in(member.name, people) for member in members):
                return bundle(members)
    return [file]
