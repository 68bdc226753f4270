#!/usr/bin/env bash
# Writes the pinned requirements from pyproject.toml. Needs uv; arguments such as --upgrade go to it.
set -euo pipefail
cd "$(dirname "$0")/.."
pin() { uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate "$@"; }
pin --output-file requirements.txt "$@"
pin --extra dev --extra research --extra s3 --constraint requirements.txt --output-file requirements-dev.txt "$@"
