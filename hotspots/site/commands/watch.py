"""`stressmap watch`: remember a folder or an S3 path from which a study takes files, and look at once."""

import os
from argparse import Namespace
from datetime import timedelta

from analysis.errors import Refusal
from hotspots.site.services.installation import opened
from hotspots.site.terminal import progress_bar, warn

_ACTOR = "the command line"


def run(arguments: Namespace) -> None:
    with opened():
        from django.db import transaction
        from django.utils import timezone

        from ingest.accounts.credentials import owner
        from ingest.sources.keys import Key
        from ingest.sources.look_job import look_at
        from ingest.sources.models import Source
        from ingest.sources.watching import try_source, watch
        from ingest.studies.registry import study_for_import

        address = arguments.source if "://" in arguments.source else os.path.abspath(arguments.source)  # noqa: PTH100
        name, secret, token = (
            _first_set(f"AWS_{part}") for part in ("ACCESS_KEY_ID", "SECRET_ACCESS_KEY", "SESSION_TOKEN")
        )
        key = Key(name, secret, token, _first_set("AWS_REGION", "AWS_DEFAULT_REGION"))
        with transaction.atomic():  # A source that fails leaves no empty study behind.
            source = Source(
                study=study_for_import(arguments.study, owner(), arguments.timezone),
                address=address,
                server=_first_set("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"),
                adds_new=arguments.add_new,
                next_look=timezone.now() + timedelta(minutes=1),
            )
            try_source(source, key if key.secret else None)
            source = watch(source, _ACTOR)
        with progress_bar("Taking files") as progress:
            look = look_at(source, progress)
        warn(dict.fromkeys(look.problems))
        print(f"{source.study.slug} watches {source}. Files stored: {look.stored:,}; seen before: {look.known:,}.")
        if waiting := source.study.uploads.filter(participant=None).count():
            warn([f"Files that wait for a participant: {waiting:,}. Add the participants, or assign the files."])
        if look.faults:
            raise Refusal(f"{look.faults[0]} It is tried again while Stressmap runs.")


def _first_set(*names: str) -> str:
    return next(filter(None, map(os.environ.get, names)), "")
