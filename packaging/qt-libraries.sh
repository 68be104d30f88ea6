#!/bin/sh
# Checks that the system libraries which Qt's wheels need on Linux are there.
# As root on Debian or Ubuntu it installs them; otherwise it prints the command.
# Usage: qt-libraries.sh PYTHON
set -eu
[ "$(uname)" = Linux ] || exit 0
qt=$("$1" -c 'import PyQt6; print(PyQt6.__path__[0])')/Qt6

missing() {
    ldd "$qt/plugins/platforms/libqxcb.so" "$qt/lib/libQt6Widgets.so.6" | awk '/not found/ {print $1}' | sort -u
    [ -n "$(find /usr/share/fonts -name '*.[ot]tf' 2>/dev/null | head -n 1)" ] || echo fonts
}
[ -n "$(missing)" ] || exit 0

if command -v apt-get >/dev/null; then
    packages="fonts-dejavu-core libdbus-1-3 libegl1 libfontconfig1 libgl1 libglib2.0-0 libx11-xcb1 libxcb-cursor0 \
libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-xinerama0 \
libxcb-xkb1 libxkbcommon-x11-0"
    if [ "$(id -u)" = 0 ]; then
        # shellcheck disable=SC2086
        apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $packages
        [ -n "$(missing)" ] || exit 0
    fi
    remedy="sudo apt-get update && sudo apt-get install $packages"
elif command -v dnf >/dev/null; then
    remedy="sudo dnf install dejavu-sans-fonts dbus-libs fontconfig glib2 libglvnd-egl libglvnd-glx libxkbcommon-x11 \
xcb-util-cursor xcb-util-image xcb-util-keysyms xcb-util-renderutil xcb-util-wm"
else
    remedy="(install them with your package manager)"
fi
printf 'Qt needs: %s\nRun this, then try again:\n  %s\n' "$(missing | xargs)" "$remedy" >&2
exit 1
