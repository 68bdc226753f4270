from argparse import Namespace

from django.conf import settings

from hotspots.site.services.installation import opened


def run(arguments: Namespace) -> None:
    with opened():
        from ingest.accounts.links import account_named, owner, sign_in_path

        user = account_named(arguments.user) if arguments.user else owner()
        print(base_url(arguments.port) + sign_in_path(user))


def base_url(port: int) -> str:
    return str(settings.PUBLIC_URL or f"http://127.0.0.1:{port}")
