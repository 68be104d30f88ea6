# Sourced from the checkout's root. Sets up Windows Python under Wine in build/windows, and defines how to run it.
# The stand-ins make up for what Wine 8 lacks. They stay in its prefix, and are never shipped.
here=$PWD/packaging/windows
work=$PWD/build/windows
export WINEPREFIX=$work/prefix WINEDEBUG=-all LANG=C.UTF-8 LC_ALL=C.UTF-8
# Without wbemprox, Python asks WMI nothing: reading the answer needs a function that Wine 8 lacks.
export WINEDLLOVERRIDES="mscoree,mshtml=;winemenubuilder.exe=;wbemprox=;ucrtbase=n,b;mscms=n"
python=$work/python

install_tools() {
    missing=
    for tool in wine makensis x86_64-w64-mingw32-ld xvfb-run xauth xdotool openbox; do
        command -v $tool >/dev/null || missing=yes
    done
    packages="wine wine64 nsis binutils-mingw-w64-x86-64 xvfb xauth xdotool openbox fonts-dejavu-core"
    if [ -n "$missing" ] && [ "$(id -u)" = 0 ]; then
        apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages
    elif [ -n "$missing" ]; then
        echo "Run this, then try again: sudo apt-get install $packages" >&2 && exit 1
    fi
    if ! command -v micromamba >/dev/null; then
        echo "micromamba fetches Python for Windows from conda-forge. Install it, then try again." >&2 && exit 1
    fi
}

# Starts the script again under a display of its own, which Wine and the window need.
on_own_display() {
    [ -n "${ECGVIEW_OWN_DISPLAY:-}" ] || ECGVIEW_OWN_DISPLAY=yes exec xvfb-run -a -s "-screen 0 1366x768x24" bash "$@"
    trap 'wineserver -k || true' EXIT
}

from_conda() {
    folder=$1 && shift
    micromamba create --quiet --yes --prefix "$folder" --platform win-64 --override-channels -c conda-forge "$@"
}

# Usage: install_wheels FOLDER LIST
install_wheels() {
    "$PYTHON" -m pip install --quiet --no-compile --no-deps --target "$1" --find-links "$work/wheels" \
        --platform win_amd64 --python-version "$(cat .python-version)" --only-binary=:all: --ignore-requires-python --requirement "$2"
}

# Usage: stand_in NAME, with the exports on standard input
stand_in() {
    { echo "LIBRARY $1.dll" && echo EXPORTS && cat; } >"$work/$1.def"
    x86_64-w64-mingw32-ld --shared -e 0 -o "$WINEPREFIX/drive_c/windows/system32/$1.dll" "$work/$1.def" "$work/zero.o"
}

make_prefix() {
    wine wineboot -i && wine winecfg -v win10
    wine reg add 'HKLM\Software\Microsoft\Windows NT\CurrentVersion\AeDebug' /v Debugger /d '' /f  # or a crash waits
    printf '.globl zero\nzero: xor %%eax, %%eax\nret\n' | x86_64-w64-mingw32-as -o "$work/zero.o"
    echo ProcessPrng = advapi32.SystemFunction036 | stand_in bcryptprimitives
    printf '%s = zero\n' OpenColorProfileW CloseColorProfile GetColorProfileFromHandle WcsCreateIccProfile | stand_in mscms
    x86_64-w64-mingw32-objdump -p "$python/Lib/site-packages/PyQt6/Qt6/bin/Qt6Core.dll" |
        grep -oE '\b(ucnv|UCNV)_\w+' | sort -u | sed 's/.*/& = icuuc78.&_78/' | stand_in icuuc
    cp "$work"/icu/Library/bin/icuuc78.dll "$work"/icu/Library/bin/icudt78.dll "$WINEPREFIX/drive_c/windows/system32"
    cp /usr/share/fonts/truetype/dejavu/*.ttf "$WINEPREFIX/drive_c/windows/Fonts"
    wineserver -w
}

prepare() {
    stamp=$(cat "$here/wine.sh" "$here/conda.txt" "$here/requirements.txt" | sha256sum)
    if [ "$(cat "$work/ready" 2>/dev/null)" != "$stamp" ]; then
        echo "Setting up Python for Windows"
        rm -rf "$work" && mkdir -p "$work"
        from_conda "$python" --file "$here/conda.txt"
        from_conda "$work/icu" icu=78
        rm -rf "${python:?}/lib" "${python:?}/bin"  # made for Linux, and they clash with Lib
        "$PYTHON" -m pip wheel --quiet --no-deps --wheel-dir "$work/wheels" "$(grep ^docopt "$here/requirements.txt")"
        install_wheels "$python/Lib/site-packages" "$here/requirements.txt"
        make_prefix </dev/null >"$work/prefix.log" 2>&1
        echo "$stamp" >"$work/ready"
    fi
    wineserver -p </dev/null >/dev/null 2>&1 || true
    wine cmd /c exit </dev/null >/dev/null 2>&1  # its services must not inherit a pipe, which would then never end
}

# Between pipes, since it cannot take a Linux file as a standard stream.
windows_python() {
    : | WINEPATH="Z:$python;Z:$python/Library/bin" wine "$python/python.exe" "$@" 2>&1 | cat
}
