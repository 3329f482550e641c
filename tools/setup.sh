# shellcheck shell=bash
# What the scripts share: installing packages and building. Source it in the project's root.

is_installed() {
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]]
}

# Prints the packages for the given purposes that are not installed. One whose name ends in '?' is
# wanted only where apt knows it, and one with '!' only where its command is missing.
missing_packages() {
    local purpose names name
    while read -r purpose names; do
        [[ " $* " == *" $purpose "* ]] || continue
        for name in $names; do
            [[ $name == *! ]] && command -v "${name%!}" >/dev/null && continue
            name=${name%!}
            is_installed "${name%\?}" && continue
            [[ $name != *\? || -n $(apt-cache search --names-only "^${name%\?}$") ]] || continue
            echo "${name%\?}"
        done
    done <tools/packages
}

# Usage: need_packages build [page] [test] [lint] [bench] [hosts]
need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian; assuming that the packages of tools/packages are there." >&2
        return
    fi
    local missing as_root=()
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} > 0)) || return 0
    ((EUID == 0)) || as_root=(sudo --non-interactive)
    echo "Installing ${missing[*]}"
    if "${as_root[@]}" apt-get update -qq 2>/dev/null &&
        mapfile -t missing < <(missing_packages "$@") &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null; then
        return
    fi
    echo "Cannot install the missing packages. Run this, and then try again:" >&2
    echo "  sudo sh -c 'apt-get update && apt-get install -y ${missing[*]}'" >&2
    exit 3
}

# Usage: configure FOLDER [MESON OPTION...]
# Meson looks for packages only when it configures, so that is done again after an installation,
# and when options are given that differ from the last ones.
configure() {
    local folder=$1 again=()
    shift
    if [[ -f $folder/build.ninja ]]; then
        [[ /var/lib/dpkg/status -nt $folder/build.ninja ||
            ($# -gt 0 && $(cat "$folder/setup.options" 2>/dev/null) != *"$*"*) ]] || return 0
        again=(--reconfigure)
    fi
    mkdir -p "$folder"
    meson setup "${again[@]}" "$folder" "$@" >"$folder/setup.log" 2>&1 || {
        cat "$folder/setup.log" >&2
        exit 3
    }
    (($# == 0)) || echo "$*" >"$folder/setup.options"
}

# Usage: build FOLDER [TARGET...]
# Ninja's default of two more jobs than cores is slower on a small machine.
build() {
    local folder=$1
    shift
    ninja -C "$folder" -j "$(nproc)" "$@"
}

# Debian's modules belong to Debian's Python, which need not be the first in PATH.
debian_python() {
    if [[ -x /usr/bin/python3 ]]; then echo /usr/bin/python3; else echo python3; fi
}

run_pytest() {
    "$(debian_python)" -m pytest -q -p no:cacheprovider -n "$(nproc)" -rs "$@"
}
