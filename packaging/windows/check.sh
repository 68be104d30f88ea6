#!/usr/bin/env bash
# Installs dist/ecgview-setup.exe under Wine and uses it, then runs tests there. `make windows-check` runs it.
set -euo pipefail
. packaging/windows/wine.sh
unset ECGVIEW_HOME  # the check looks for the settings where Windows keeps them
on_own_display "$0"
prepare
openbox </dev/null >/dev/null 2>&1 &

"$PYTHON" packaging/windows/use_installer.py dist/ecgview-setup.exe "$python/ucrtbase.dll"

echo "Running the tests"
export WINEQT_QPA_PLATFORM=offscreen WINEQT_QPA_FONTDIR='C:\windows\Fonts' PYTHONDONTWRITEBYTECODE=1 PYTHONPATH="Z:$PWD"
windows_python -m pytest -q -n 2 -m "not posix" -p no:cacheprovider tests/review tests/cli tests/export tests/system
