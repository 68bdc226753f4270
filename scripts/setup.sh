# Sourced by ./run and ./test, from the root of the checkout. Installs only what is missing.

fail() {
    echo "$*" >&2
    exit 1
}

find_python() {
    local candidate
    for candidate in ${PYTHON:-} python3 python3.13 python3.12 python3.11 python3.14; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    fail "Stressmap needs Python 3.11 or newer. Install it, or name it in PYTHON."
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        fail "This needs root, and there is no sudo. Ask an administrator to run: $*"
    fi
}

apt_install() {
    echo "Installing system packages: $*"
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        -o DPkg::Lock::Timeout=300 "$@" >/dev/null
}

postgresql_version() {
    local installed
    installed=$(ls -d /usr/lib/postgresql/*/bin/initdb 2>/dev/null | cut -d/ -f5 | sort -n | tail -1 || true)
    echo "${installed:-$(apt-cache depends postgresql | sed -n 's/.*Depends: postgresql-\([0-9]*\)$/\1/p' | head -1)}"
}

install_system_packages() {
    local python=$1 missing packages=() version
    missing=$("$python" hotspots/site/services/programs.py)
    "$python" -c 'import ensurepip' 2>/dev/null || missing+=" venv"
    [ -n "${missing// /}" ] || return 0
    command -v apt-get >/dev/null || fail "Missing: $missing. $("$python" hotspots/site/services/programs.py --advice)"
    echo "Missing: $missing. Updating the package lists."
    as_root apt-get update -qq || echo "Some package lists could not be updated; going on with the others."
    version=$(postgresql_version)
    case $missing in *PostGIS* | *GDAL*) packages+=("postgresql-$version" "postgresql-$version-postgis-3") ;; esac
    case $missing in *Redis*) packages+=(redis-server) ;; esac
    case $missing in *Pango*) packages+=(libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core) ;; esac
    case $missing in *venv*) packages+=("$("$python" -c 'import sys; print("python3.%d-venv" % sys.version_info[1])')") ;; esac
    apt_install "${packages[@]}"
}

install_python_packages() {
    local python=$1 requirements=$2 stamp=.venv/$2.installed wanted
    wanted="$PWD $(cat "$requirements" pyproject.toml | cksum)"
    if [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && .venv/bin/python -c '' 2>/dev/null; then
        return
    fi
    echo "Installing Python packages from $requirements into .venv"
    .venv/bin/python -c 'import pip' 2>/dev/null || "$python" -m venv --clear .venv
    .venv/bin/python -m pip install --quiet --disable-pip-version-check --requirement "$requirements"
    .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-deps --editable .
    echo "$wanted" >"$stamp"
}

install_browser() {
    .venv/bin/python -m tests.browser.chromium && return
    command -v apt-get >/dev/null || fail "The tests need Chromium. Install it, or name it in CHROMIUM."
    if grep -qi ubuntu /etc/os-release; then
        # Ubuntu's own Chromium is a snap, which does not start in a container.
        echo "Installing Playwright's Chromium and the system packages it needs"
        .venv/bin/playwright install --with-deps chromium
    else
        as_root apt-get update -qq || true
        apt_install chromium fonts-dejavu-core
    fi
}

# The tests open the exports with programs that are not ours.
install_readers() {
    command -v gdalinfo >/dev/null && command -v pdftotext >/dev/null && return
    command -v apt-get >/dev/null || fail "The tests need gdalinfo and pdftotext. Install GDAL's programs and Poppler."
    as_root apt-get update -qq || true
    apt_install gdal-bin poppler-utils
}

set_up() {
    local python
    python=$(find_python)
    install_system_packages "$python"
    install_python_packages "$python" requirements.txt
    if [ "${1:-}" = tests ]; then
        install_python_packages "$python" requirements-dev.txt
        install_browser
        install_readers
    fi
}
