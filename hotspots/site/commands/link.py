from argparse import Namespace

from django.conf import settings

from analysis.errors import Refusal
from hotspots.site.services.installation import opened


def run(arguments: Namespace) -> None:
    with opened():
        from hotspots.personal.links import personal_path
        from ingest.accounts.links import account_named, owner, sign_in_path
        from ingest.studies.registry import study_named

        slug, code = getattr(arguments, "study", None), getattr(arguments, "participant", None)
        if slug or code:
            if arguments.user or not (slug and code):
                raise Refusal("A participant's link takes --study and --participant, and no user.")
            if not (participant := study_named(slug).participants.filter(code=code).first()):
                raise Refusal(f"The study “{slug}” has no participant “{code}”.")
            print(base_url(arguments.port) + personal_path(participant))
            return
        user = account_named(arguments.user) if arguments.user else owner()
        print(base_url(arguments.port) + sign_in_path(user))


def base_url(port: int) -> str:
    return str(settings.PUBLIC_URL or f"http://127.0.0.1:{port}")
