from django.apps import AppConfig

from analysis.messages import set_reader


class LanguagesConfig(AppConfig):
    name = "ingest.languages"

    def ready(self) -> None:
        from ingest.languages.reader import PageReader

        set_reader(PageReader())
