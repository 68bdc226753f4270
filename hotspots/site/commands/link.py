"""`stressmap link`: print a sign-in link, a participant's link or a public link."""

from argparse import Namespace

from django.conf import settings

from analysis.errors import Refusal
from hotspots.site.services.installation import opened


def run(arguments: Namespace) -> None:
    with opened():
        from ingest.accounts.credentials import account_named, owner, sign_in_path

        if any(getattr(arguments, name, None) for name in ("study", "participant", "public")):
            print(base_url(arguments.port) + _path_in_study(arguments))
            return
        user = account_named(arguments.user) if arguments.user else owner()
        print(base_url(arguments.port) + sign_in_path(user))


def _path_in_study(arguments: Namespace) -> str:
    from hotspots.personal.secret_links import personal_path
    from hotspots.public.publication import latest_published, link_to
    from ingest.studies.registry import study_named

    if arguments.user or not arguments.study or bool(arguments.participant) == arguments.public:
        raise Refusal("Give --study with either --participant or --public, and no user.")
    study = study_named(arguments.study)
    if arguments.public:
        return link_to(latest_published(study)).get_absolute_url()
    if not (participant := study.participants.filter(code=arguments.participant).first()):
        raise Refusal(f"The study “{study.slug}” has no participant “{arguments.participant}”.")
    return personal_path(participant)


def base_url(port: int) -> str:
    return str(settings.PUBLIC_URL or f"http://127.0.0.1:{port}")
