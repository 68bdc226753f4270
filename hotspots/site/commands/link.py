"""`stressmap link`: print a sign-in link, a participant's link, a phone's address or a public link."""

from argparse import Namespace

from django.conf import settings

from analysis.errors import Refusal
from hotspots.site.services.installation import opened


def run(arguments: Namespace) -> None:
    with opened():
        from ingest.accounts.credentials import account_named, owner, sign_in_path

        if any(getattr(arguments, name, None) for name in ("study", "participant", "public", "phone")):
            print(base_url(arguments.port) + _path_in_study(arguments))
            return
        user = account_named(arguments.user) if arguments.user else owner()
        print(base_url(arguments.port) + sign_in_path(user))


def _path_in_study(arguments: Namespace) -> str:
    from hotspots.personal.secret_links import personal_path
    from hotspots.public.publication import latest_published, link_to
    from ingest.phones.addresses import phone_path
    from ingest.privacy.actions import Action
    from ingest.privacy.log import record_as
    from ingest.studies.registry import study_named

    if arguments.user or not arguments.study or bool(arguments.participant) == arguments.public:
        raise Refusal("Give --study with either --participant or --public, and no user.")
    if (for_phone := getattr(arguments, "phone", False)) and arguments.public:
        raise Refusal("--phone goes with --participant.")
    study = study_named(arguments.study)
    if arguments.public:
        return link_to(latest_published(study)).get_absolute_url()
    if not (participant := study.participants.filter(code=arguments.participant).first()):
        raise Refusal(f"The study “{study.slug}” has no participant “{arguments.participant}”.")
    if not for_phone:
        return personal_path(participant)
    path = phone_path(participant)
    record_as("the command line", study, Action.MADE_PHONE_ADDRESS(participant=participant.code))
    return path


def base_url(port: int | None) -> str:
    return str(settings.PUBLIC_URL or f"http://127.0.0.1:{port or settings.HOME.served_port() or 8000}")
