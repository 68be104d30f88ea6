#!/bin/sh
# Adds ecgview to this user's Linux desktop: menu entry, icon and file associations.
# Usage: install-desktop.sh PATH_TO_THE_ECGVIEW_PROGRAM
set -eu
[ -x "${1:-}" ] || { echo "Name the ecgview program, such as .venv/bin/ecgview" >&2; exit 2; }
program=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
here=$(dirname "$0")
data=${XDG_DATA_HOME:-$HOME/.local/share}

install -D -m 644 "$here/../resources/icon.svg" "$data/icons/hicolor/scalable/apps/ecgview.svg"
install -D -m 644 "$here/ecgview-mime.xml" "$data/mime/packages/ecgview.xml"
mkdir -p "$data/applications"
{ grep -v '^Exec=' "$here/ecgview.desktop"; printf 'Exec="%s" %%f\n' "$program"; } >"$data/applications/ecgview.desktop"
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi
