"""`stressmap restore`: restore a backup into an installation without real studies."""

from argparse import Namespace

from django.conf import settings

from hotspots.site.services.installation import opened
from hotspots.site.terminal import progress_bar


def run(arguments: Namespace) -> None:
    with opened(), progress_bar("Restoring") as progress:
        from hotspots.site.transfer.backup import restore_backup
        from ingest.storage.files import own_folder
        from ingest.studies.models import Study

        restore_backup(arguments.file, progress)
        print(f"Restored: {', '.join(Study.objects.values_list('slug', flat=True)) or 'no study'}.")
        if not settings.UPLOADS_ARE_PRIVATE:
            print(
                f"Its files are now in the folder {own_folder()} of the storage. Any that the earlier installation has "
                "there are untouched: no withdrawal here reaches them, so delete them once that one is retired."
            )
