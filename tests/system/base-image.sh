#!/bin/bash
# Prints the name of a Debian base image for the Compose test.
#
# Where no registry answers, the image is bootstrapped from this machine's package sources. It
# then holds the build packages too, so that `docker build` downloads nothing: a container's
# network can stall where the host's works, as it does when the bridge has the larger MTU.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)

default=$(sed -n 's/^ARG BASE_IMAGE=//p' "$root/deploy/Dockerfile")
if docker image inspect "$default" &>/dev/null || timeout 60 docker pull "$default" &>/dev/null; then
    echo "$default"
    exit 0
fi

packages=$("$root/deploy/install-packages.sh" --list build package)
# shellcheck source=/dev/null
suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
image=beamlink-test-base:$suite-$(cksum <<<"$packages" | cut -d' ' -f1)
if ! docker image inspect "$image" &>/dev/null; then
    "$root/deploy/install-packages.sh" image
    # shellcheck disable=SC2016
    sources() {
        apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $suite" "Component: main"
    }
    mirror=$(sources | sed -n 1p)
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    for attempt in 1 2 3; do
        timeout 400 mmdebstrap --quiet --variant=apt --include="$packages" \
            --aptopt='Acquire::Retries "5"' --aptopt='Acquire::http::Timeout "20"' \
            --aptopt='Acquire::Check-Valid-Until "false"' \
            --dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/doc/*' \
            "$suite" "$scratch/root.tar" "deb $mirror $suite main" >&2 && break
        [ "$attempt" != 3 ] || exit 1
    done
    docker import "$scratch/root.tar" "$image" >&2
fi
echo "$image"
