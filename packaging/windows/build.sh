#!/usr/bin/env bash
# Builds dist/ecgview-setup.exe under Wine. `make windows` runs it, with PYTHON set.
set -euo pipefail
. packaging/windows/wine.sh
install_tools
on_own_display "$0"
prepare

echo "Bundling"
windows_python -m PyInstaller --noconfirm --clean --log-level WARN --workpath build/windows/bundling \
    --distpath build/windows/bundle packaging/ecgview.spec

echo "Packing the installer"
mkdir -p dist
makensis -V2 -DVERSION="$("$PYTHON" -c 'import ecgview; print(ecgview.__version__)')" -DBUNDLE="$work/bundle/ecgview" \
    -DICON="$work/bundling/ecgview/ecgview.ico" -DOUTPUT="$PWD/dist/ecgview-setup.exe" "$here/installer.nsi"
du -m dist/ecgview-setup.exe
