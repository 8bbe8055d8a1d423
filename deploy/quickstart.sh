#!/bin/bash
# Installs what is missing, builds, and measures a first curve through the three daemons.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
beamlink=$root/build/bin/beamlink

"$root/deploy/install-packages.sh" build
echo "Building in $root/build" >&2
"$root/deploy/build.sh" "$root/build" -DBUILD_TESTING=OFF

unset BEAMLINK_KEY
coproc daemons { exec "$beamlink" up --bind 127.0.0.1:0 2>"$root/build/daemons.log"; }
# shellcheck disable=SC2154
daemons_id=$daemons_PID
trap 'kill "$daemons_id" 2>/dev/null && wait "$daemons_id" || true' EXIT
if ! read -r -t 20 address <&"${daemons[0]}"; then
    cat "$root/build/daemons.log" >&2
    exit 1
fi

echo "Measuring through the daemons at $address" >&2
"$beamlink" run --connect "$address" --antennas 2x2 --snr 9:3:27 \
    --output "$root/build/first-curve.json" --plot "$root/build/first-curve.svg"
echo "The plot is $root/build/first-curve.svg, and the programs are in $root/build/bin." >&2
