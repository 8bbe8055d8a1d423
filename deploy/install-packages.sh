#!/bin/sh
# Installs the packages of the named groups in packages.txt that are not installed yet.
#   deploy/install-packages.sh [--list] GROUP...
set -eu

only_list=false
if [ "${1:-}" = --list ]; then
    only_list=true
    shift
fi
list=$(dirname "$0")/packages.txt
wanted=
for group in "$@"; do
    packages=$(sed -n "s/^$group  *//p" "$list" | tr '\n' ' ')
    if [ -z "$packages" ]; then
        echo "install-packages.sh: $list has no group '$group'" >&2
        exit 2
    fi
    wanted="$wanted$packages"
done
if $only_list; then
    echo "${wanted% }"
    exit 0
fi
if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu. Install your system's counterparts of: $wanted" >&2
    exit 0
fi

# A name counts as installed when a package has it or provides it.
# shellcheck disable=SC2016
installed=$(dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' |
    sed -n 's/^installed //p' | tr -s ', ' '\n')
missing=
for package in $wanted; do
    echo "$installed" | grep -qxF "$(echo "$package" | tr '|' '\n')" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
if [ "$(id -u)" != 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "Run this as root, or have these installed:$missing" >&2
        exit 1
    fi
    as_root=sudo
fi
apt_get() {
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=5 \
        -o Acquire::http::Timeout=20 -o DPkg::Lock::Timeout=120 "$@"
}
echo "Installing:$missing" >&2
apt_get update || echo "Some package lists are stale; trying with those at hand." >&2
chosen=
for package in $missing; do
    while [ "$package" != "${package#*|}" ] && ! apt-cache show "${package%%|*}" 2>/dev/null | grep -q .; do
        package=${package#*|}
    done
    chosen="$chosen ${package%%|*}"
done
# shellcheck disable=SC2086
apt_get install -y --no-install-recommends $chosen >/dev/null
