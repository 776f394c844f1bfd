# Shared by `start`, `check` and `freeze`: brings the system libraries and `.venv` up to date.
# shellcheck shell=sh

cd "$(dirname "$0")/.." || exit 1

# What Qt, PortAudio and the window's text need on Debian and Ubuntu. The wheels for macOS and
# Windows carry their own.
# shellcheck disable=SC2034
RUNTIME_PACKAGES="libportaudio2 libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3
    libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxcb-image0
    libxcb-render-util0 fonts-dejavu-core"

say() { printf '%s\n' "$*" >&2; }

is_installed() {
    # Newer releases add t64 to the names of some libraries.
    dpkg-query -W -f '${Status}\n' "$1" "$1t64" 2>/dev/null | grep -q 'ok installed'
}

install_packages() {
    if ! command -v apt-get >/dev/null; then
        [ "$(uname)" = Linux ] && say "If a library is missing, see docs/reference/installing.md."
        return 0
    fi
    missing=""
    for package in "$@"; do
        is_installed "$package" || missing="$missing $package"
    done
    [ -z "$missing" ] && return 0

    if [ "$(id -u)" = 0 ]; then
        as_root=""
    elif sudo -n true 2>/dev/null || { [ -t 0 ] && sudo -v 2>/dev/null; }; then
        as_root="sudo"
    else
        say "Some system packages are missing. Run this line, then try again:"
        say "    sudo apt-get update && sudo apt-get install --no-install-recommends$missing"
        exit 1
    fi
    say "Installing$missing"
    # One unreachable source fails the update, while the packages may well be there.
    $as_root apt-get -qq update || true
    # shellcheck disable=SC2086
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --no-install-recommends $missing >/dev/null
}

find_python() {
    for name in python3 python3.13 python3.12 python3.11 python; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return 0
        fi
    done
    say "Cupola needs Python 3.11 or newer, and none was found."
    return 1
}

# make_environment FOLDER: a virtual environment, unless a working one is there.
make_environment() {
    "$1/bin/python" -c 'import pip' 2>/dev/null && return 0
    python=$(find_python)
    "$python" -c 'import ensurepip' 2>/dev/null || install_packages "$python-venv"
    "$python" -m venv --clear "$1"
}

# install_cupola NAME TARGET: pip installs TARGET, unless nothing has changed since it last did.
install_cupola() {
    make_environment .venv
    # Python may be told not to keep bytecode, and would then compile Cupola at every start.
    .venv/bin/python -m compileall -q app
    wanted="$PWD $(cat pyproject.toml packaging/constraints.txt | cksum)"
    [ "$(cat ".venv/installed-$1" 2>/dev/null)" = "$wanted" ] && return 0
    say "Installing Cupola and its Python packages into .venv, which can take a few minutes"
    .venv/bin/python -m pip install --quiet --disable-pip-version-check \
        --constraint packaging/constraints.txt --editable "$2"
    echo "$wanted" >".venv/installed-$1"
}
