"""Applies the table of moves when a module is imported. Nothing is loaded before a program asks for it."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from stressmap_compat.moves import EMPTIED_PACKAGES, MOVES


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


class _Finder(MetaPathFinder):
    def __init__(self) -> None:
        # For each of today's modules, the names that have left it.
        self._names: dict[str, dict[str, str]] = defaultdict(dict)
        for old, new in MOVES.items():
            module, _, name = old.partition(":")
            if name:
                self._names[MOVES.get(module, module)][name] = new

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in EMPTIED_PACKAGES:
            return ModuleSpec(name, None, is_package=True)
        if name in MOVES:
            return ModuleSpec(name, _MovedModule())
        if name in self._names and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _ModuleWithOldNames(name, spec.origin, self._names[name])
            return spec
        return None


class _MovedModule(Loader):
    def exec_module(self, module: ModuleType) -> None:
        """Both names give the same module, so that a program which patches the old one patches ours."""
        sys.modules[module.__name__] = import_module(MOVES[module.__name__])


class _ModuleWithOldNames(SourceFileLoader):
    def __init__(self, name: str, path: str, moved: dict[str, str]):
        super().__init__(name, path)
        self._moved = moved

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)

        def old_name(name: str) -> Any:
            if name == "__all__":  # For `import *`
                return [each for each in [*vars(module), *self._moved] if each[0] != "_" and "." not in each]
            if name not in self._moved:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return resolve_name(self._moved[name])

        vars(module)["__getattr__"] = old_name
        for old, new in self._moved.items():
            owner, _, attribute = old.rpartition(".")
            if owner:
                setattr(getattr(module, owner), attribute, resolve_name(new))
