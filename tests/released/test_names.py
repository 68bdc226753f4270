"""Every released Python name can still be imported, and Stressmap itself uses only today's."""

import ast
import inspect
import pickle
import re
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

from analysis.extras import installed
from stressmap_compat.moves import EMPTIED_PACKAGES, MOVES
from tests.support.paths import ROOT

NEED_TORCH = ("analysis.networks.adaptation", "analysis.networks.fitting", "analysis.networks.layers")


@pytest.mark.parametrize("listed", sorted(Path(__file__).parent.glob("*/names.txt")), ids=lambda path: path.parent.name)
def test_its_python_names_are_there(listed):
    rows = [line.split() for line in listed.read_text().splitlines()]
    assert len(rows) > 200
    for module, *names in (row for row in rows if installed("torch") or row[0] not in NEED_TORCH):
        import_module(module)
        for name in names:
            resolve_name(f"{module}:{name}")


def test_each_move_leads_to_its_target_at_once():
    for old, new in MOVES.items():
        assert resolve_name(old) is resolve_name(new), old
        assert new not in MOVES
        assert new.partition(":")[0] not in MOVES


def test_an_old_module_works_in_every_form_of_import():
    from hotspots.privacy import erasing

    from ingest.formats import base

    assert erasing is import_module("hotspots.erasure.removal")
    assert base.__spec__.name == "ingest.formats.core.contents"
    assert "class File" in inspect.getsource(base.File)
    assert pickle.loads(b"cingest.formats.base\nFile\n.") is base.File
    everything = {}
    exec("from ingest.uploads.views import *", everything)
    assert {"upload_page", "preview_drop"} <= set(everything)
    with pytest.raises(ImportError):
        from ingest.uploads.views import never_offered  # noqa: F401


def test_stressmap_names_nothing_that_has_moved():
    old = {*(name.replace(":", ".") for name in MOVES), *EMPTIED_PACKAGES}
    sources = [path for folder in ("analysis", "ingest", "hotspots", "tests") for path in (ROOT / folder).rglob("*.py")]
    for path in (path for path in sources if "migrations" not in path.parts and path != Path(__file__)):
        text = path.read_text()
        imports = (node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.ImportFrom))
        named = [f"{node.module}.{alias.name}" for node in imports for alias in node.names]
        named += re.findall(r'"((?:analysis|ingest|hotspots)\.[\w.]+)"', text)
        assert not [name for name in named if {name, name.rpartition(".")[0]} & old], path
