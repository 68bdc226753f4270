from pathlib import Path

import pytest

from analysis.extras import installed

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public recordings are not in ../shared/data")
needs_torch = pytest.mark.skipif(not installed("torch"), reason="the `deep` extra is not installed")
