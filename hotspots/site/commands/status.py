"""`stressmap status`: print a study's counts of jobs, trips, windows and hotspots."""

import json
from argparse import Namespace

from hotspots.site.services.installation import opened


def run(arguments: Namespace) -> None:
    with opened():
        from hotspots.runs.study_status import study_status
        from ingest.studies.registry import study_named

        status = study_status(study_named(arguments.study))
    print(json.dumps(status) if arguments.json else "\n".join(f"{name}: {count}" for name, count in status.items()))
