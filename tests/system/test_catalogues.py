"""Every sentence has its translations, with the same placeholders, and the compiled catalogues hold them."""

import os
import re
import shutil
import subprocess
import sys

import polib
import pytest
from django.conf import settings

from tests.support.paths import ROOT

TRANSLATED = [code for code, _ in settings.LANGUAGES if code != "en"]
CATALOGUES = [f"locale/{code}/LC_MESSAGES/{domain}.po" for code in TRANSLATED for domain in ("django", "djangojs")]


def sentences(catalogue):
    return {(entry.msgid, entry.msgid_plural): [*entry.msgstr_plural.values()] or [entry.msgstr] for entry in catalogue}


def fixed_parts(text):
    """Placeholders with their formats, tags, and the signs that would break a template or an attribute."""
    return set(re.findall(r'\{[^}]*\}|%\(\w+\)s|%%|<[^>]*>|["<>{}]', text))


def test_the_catalogues_have_every_sentence_of_the_source(tmp_path):
    for folder in ("analysis", "ingest", "hotspots", "stressmap_compat", "templates", "static", "locale"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for domain in ("django", "djangojs"):
        shutil.rmtree(tmp_path / "locale/de", ignore_errors=True)
        extract = ["makemessages", "--locale=de", f"--domain={domain}", "--settings=hotspots.site.settings"]
        subprocess.run([sys.executable, "-m", "django", *extract], cwd=tmp_path, check=True, capture_output=True)
        in_source = set(sentences(polib.pofile(tmp_path / f"locale/de/LC_MESSAGES/{domain}.po")))
        for code in TRANSLATED:
            assert set(sentences(polib.pofile(ROOT / f"locale/{code}/LC_MESSAGES/{domain}.po"))) == in_source, code


@pytest.mark.parametrize("path", CATALOGUES)
def test_a_catalogue_is_complete_and_compiled(path, wheel):
    catalogue = polib.pofile(ROOT / path)
    assert catalogue.untranslated_entries() + catalogue.fuzzy_entries() == []
    for (english, _), translations in sentences(catalogue).items():
        for translation in translations:
            assert fixed_parts(translation) == fixed_parts(english), english
    compiled = polib.mofile(str((wheel / "hotspots/site" / path).with_suffix(".mo")))
    assert sentences(compiled) == sentences(catalogue)


def test_a_command_or_a_worker_knows_the_codes_that_it_may_read():
    """It imports no views, which would bring the catalogues of messages along."""
    script = "import django, analysis.messages as m; django.setup(); print(*m._CATALOGUES)"
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "hotspots.site.settings"}
    known = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment, text=True)
    assert {"log", "source", "visit"} <= set(known.split())
