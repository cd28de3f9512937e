#!/usr/bin/env bash
# Sourced by the other scripts: makes .venv, and installs programs that are missing.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# The tests start hundreds of processes, and each would compile all that it imports.
unset PYTHONDONTWRITEBYTECODE

# The package that provides a program, under this system's package manager.
package_for() {
    case "$1:$2" in
        apt-get:tesseract) echo tesseract-ocr ;;
        dnf:tesseract) echo tesseract tesseract-osd ;;
        pacman:tesseract) echo tesseract tesseract-data-eng tesseract-data-osd ;;
        *:gs) echo ghostscript ;;
        apt-get:pdftoppm | dnf:pdftoppm) echo poppler-utils ;;
        *:pdftoppm) echo poppler ;;
        apt-get:redis-server) echo redis-server ;;
        *:redis-server) echo redis ;;
        dnf:mutool) echo mupdf ;;
        *:mutool) echo mupdf-tools ;;
        apt-get:cjpeg) echo libjpeg-turbo-progs ;;
        dnf:cjpeg) echo libjpeg-turbo-utils ;;
        pacman:cjpeg) echo libjpeg-turbo ;;
        brew:cjpeg) echo jpeg-turbo ;;
        brew:npm) echo node ;;
        apt-get:tesseract-*) echo "tesseract-ocr-${2#tesseract-}" | tr _ - ;;
        dnf:tesseract-*) echo "tesseract-langpack-${2#tesseract-}" ;;
        pacman:tesseract-*) echo "tesseract-data-${2#tesseract-}" ;;
        brew:tesseract-*) echo tesseract-lang ;;
        apt-get:wqy-microhei.ttc) echo fonts-wqy-microhei ;;
        apt-get:Loma.ttf) echo fonts-tlwg-loma-ttf ;;
        apt-get:venv) echo python3-venv ;;
        *) echo "$2" ;;
    esac
}

install_packages() {
    local manager="" candidate program packages=() sudo=()
    for candidate in apt-get dnf pacman brew; do
        if command -v "$candidate" >/dev/null; then manager=$candidate; break; fi
    done
    if [ -z "$manager" ]; then
        echo "Missing: $*. No known package manager is here; install that and run this again." >&2
        exit 1
    fi
    for program in "$@"; do
        # shellcheck disable=SC2207
        packages+=($(package_for "$manager" "$program"))
    done
    if [ "$(id -u)" != 0 ] && [ "$manager" != brew ]; then sudo=(sudo); fi
    echo "Missing: $*. Installing ${packages[*]} with ${sudo[*]:+sudo }$manager."
    case $manager in
        apt-get)
            "${sudo[@]}" apt-get update -qq
            "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${packages[@]}"
            ;;
        dnf) "${sudo[@]}" dnf install -y "${packages[@]}" ;;
        pacman) "${sudo[@]}" pacman -S --needed --noconfirm "${packages[@]}" ;;
        brew) brew install "${packages[@]}" ;;
    esac
}

need_programs() {
    local program missing=()
    for program in "$@"; do
        command -v "$program" >/dev/null || missing+=("$program")
    done
    if [ ${#missing[@]} -gt 0 ]; then install_packages "${missing[@]}"; fi
}

find_python() {
    local python
    for python in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11}; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    echo "Python 3.11 or newer is needed. Install it, or point PYTHON at it." >&2
    exit 1
}

# Each Python from 3.11 on that is on the PATH or in pyenv's or uv's folder, the oldest first.
list_pythons() {
    local python
    for python in "${PYTHON:-python3}" python3.{11..20} \
        "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.*/bin/python3 \
        "${UV_PYTHON_INSTALL_DIR:-$HOME/.local/share/uv/python}"/cpython-3.*/bin/python3; do
        "$python" -c 'import sqlite3, ssl, sys
version = sys.version_info
if version >= (3, 11) and version.releaselevel == "final":
    print("%d.%d.%d" % version[:3], sys.executable)' 2>/dev/null || true
    done | sort -V | cut -d " " -f 2-
}

# Installs this checkout into .venv, with the extras given as "[a,b]", and activates it.
need_environment() {
    local python stamp=".venv/installed${1:-}"
    if [ ! -x .venv/bin/pip ]; then
        python=$(find_python)
        "$python" -c 'import ensurepip' 2>/dev/null || install_packages venv
        echo "Making a Python environment in .venv."
        "$python" -m venv .venv
    fi
    if ! cmp -s pyproject.toml "$stamp"; then
        echo "Installing the Python packages."
        .venv/bin/pip install --quiet --disable-pip-version-check --editable ".${1:-}"
        cp pyproject.toml "$stamp"
    fi
    PATH="$PWD/.venv/bin:$PATH"
}

# The tests draw pages with pdf.js too, and look for it in this Python environment.
need_pdfjs() {
    if [ ! -d "$1/pdfjs/node_modules/pdfjs-dist" ]; then
        npm install --silent --prefix "$1/pdfjs" --omit=optional --no-package-lock pdfjs-dist@5.6.205
    fi
}

# The browser tests check each page with axe, and look for it in the same way.
need_axe() {
    if [ ! -d "$1/axe/node_modules/axe-core" ]; then
        npm install --silent --prefix "$1/axe" --no-package-lock axe-core@4.14.1
    fi
}

# Some tests draw text in other scripts, and have Tesseract read it. Each is skipped without its
# language or its font, so the fonts are installed only where their packages' names are known.
need_test_languages() {
    local language font installed missing=()
    installed=$(tesseract --list-langs 2>&1)
    for language in ara chi_sim heb jpn jpn_vert tha; do
        grep -qx "$language" <<<"$installed" || missing+=("tesseract-$language")
    done
    if command -v apt-get >/dev/null; then
        for font in wqy-microhei.ttc Loma.ttf; do
            compgen -G "/usr/share/fonts/truetype/*/$font" >/dev/null || missing+=("$font")
        done
    fi
    if [ ${#missing[@]} -gt 0 ]; then install_packages "${missing[@]}"; fi
}

need_test_programs() {
    need_programs tesseract gs unpaper pdftoppm mutool cjpeg redis-server chromium npm openssl git
    need_test_languages
}
