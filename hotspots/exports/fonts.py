"""Find fallback fonts for street names on printed maps. Unlike Pango, Matplotlib does not do that by itself."""

import contextlib
import subprocess
from functools import cache

from matplotlib import font_manager

_OWN = "DejaVu Sans"


def families_for(text: str) -> list[str]:
    beyond_latin = (letter for letter in dict.fromkeys(text) if ord(letter) > 0x24F)
    return list(dict.fromkeys([_OWN, *map(_family_with, beyond_latin)]))


@cache
def _family_with(letter: str) -> str:
    with contextlib.suppress(OSError, RuntimeError, subprocess.CalledProcessError):
        pattern = f"sans-serif:scalable=true:color=false:charset={ord(letter):x}"
        return _added(subprocess.check_output(["fc-match", "--format=%{file}", pattern], text=True))
    return _OWN


@cache
def _added(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return str(font_manager.get_font(path).family_name)
