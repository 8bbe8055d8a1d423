#!/bin/sh
# Runs the control client in a container as the owner of /work, so that the files that it writes
# there are that user's. BEAMLINK_USER=UID:GID chooses another.
set -eu
user=${BEAMLINK_USER:-$(stat -c %u:%g /work)}
ids="--reuid=${user%%:*} --regid=${user##*:} --clear-groups"

# Only the daemons' user can read the keys, so the client gets a copy in the container's memory.
# shellcheck disable=SC2086
setpriv --reuid=beamlink --regid=beamlink --clear-groups cat /keys/client.key |
    setpriv $ids sh -c 'umask 077 && cat >/tmp/client.key'
# shellcheck disable=SC2086
exec setpriv $ids env --chdir=/work BEAMLINK_KEY=/tmp/client.key beamlink "$@"
