#!/bin/sh
# Builds the wheel, installs it in a clean environment outside the checkout, and uses it there.
# Usage: check-wheel.sh PYTHON [pip options, such as -c packaging/lowest.txt]
set -eu
python=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# From a copy, so that an old build folder cannot leak into the wheel.
mkdir "$scratch/source"
cp -R pyproject.toml README.md LICENSE ecgview "$scratch/source"
"$python" -m pip wheel --quiet --no-deps --wheel-dir dist "$scratch/source"
"$python" -m venv "$scratch/env"
"$scratch/env/bin/python" -m pip install --quiet --no-compile "$@" "$(ls -t dist/ecgview-*.whl | head -n 1)"
cp packaging/use_installed.py "$scratch"
cd "$scratch"
ECGVIEW_HOME=$scratch QT_QPA_PLATFORM=offscreen env/bin/python use_installed.py
