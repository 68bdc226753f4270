"""Find the system programs that Stressmap needs.

`./run` calls this file before any package is installed, so it uses the standard library alone.
"""

import ctypes.util
import glob
import re
import shutil
import subprocess
import sys
from pathlib import Path

ADVICE = (
    "Install PostgreSQL with PostGIS 3, GDAL, GEOS, Pango and Redis. "
    "Debian and Ubuntu: apt-get install postgresql postgresql-postgis redis-server libpangoft2-1.0-0. "
    "Fedora: dnf install postgresql-server postgis gdal geos valkey pango. "
    "Arch: pacman -S postgresql postgis valkey pango. "
    "macOS: brew install postgresql postgis redis pango."
)
# Most systems keep initdb off the PATH.
POSTGRES_FOLDERS = [
    "/usr/lib/postgresql/*/bin",
    "/usr/pgsql-*/bin",
    "/opt/homebrew/opt/postgresql*/bin",
    "/usr/local/opt/postgresql*/bin",
]


def postgis_installations() -> dict[int, Path]:
    """Map each installed major version of PostgreSQL that has PostGIS to its bin folder."""
    folders = [Path(folder) for pattern in POSTGRES_FOLDERS for folder in glob.glob(pattern)]  # noqa: PTH207
    if on_path := shutil.which("initdb"):
        folders.append(Path(on_path).resolve().parent)
    found = {}
    for folder in folders:
        if (folder / "initdb").exists():
            answer = subprocess.run([folder / "postgres", "--version"], capture_output=True, text=True, check=False)
            if (version := re.search(r"\d+", answer.stdout)) and _has_postgis(folder, version[0]):
                found[int(version[0])] = folder
    return found


def redis_server() -> str | None:
    """Return the path of a Redis server program, or None.

    Debian's redis-check-rdb acts as the server when started as redis-server, and its package sets up no service.
    """
    return next(filter(None, map(shutil.which, ["redis-server", "valkey-server", "redis-check-rdb"])), None)


def has_gdal() -> bool:
    return all(map(ctypes.util.find_library, ["gdal", "geos_c"]))


def _has_postgis(folder: Path, version: str) -> bool:
    shares = [Path("/usr/share/postgresql", version), folder.parent / "share", folder.parent / "share/pgsql"]
    if (folder / "pg_config").exists():
        shares.append(Path(subprocess.check_output([folder / "pg_config", "--sharedir"], text=True).strip()))
    return any((share / "extension/postgis.control").exists() for share in shares)


if __name__ == "__main__":
    present = {"PostgreSQL+PostGIS": postgis_installations(), "GDAL": has_gdal(), "Redis": redis_server()}
    present["Pango"] = ctypes.util.find_library("pangoft2-1.0")
    print(ADVICE if "--advice" in sys.argv else " ".join(name for name, found in present.items() if not found))
