from argparse import Namespace

from hotspots.site.commands.terminal import progress_bar
from hotspots.site.services.installation import opened


def run(arguments: Namespace) -> None:
    with opened(), progress_bar("Restoring") as progress:
        from hotspots.site.backup import restore_backup
        from ingest.studies.models import Study

        restore_backup(arguments.file, progress)
        print(f"Restored: {', '.join(Study.objects.values_list('slug', flat=True)) or 'no study'}.")
