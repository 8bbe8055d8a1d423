#!/bin/bash
# Builds a release from the history, for the tests of compatibility and the benchmarks.
# Prints the directory of its programs.
#   tests/build-release.sh [COMMIT]     (default: the first release)
set -euo pipefail
cd "$(dirname "$0")/.."
commit=${1:-129e920}
directory=$PWD/build-release/$commit
mkdir -p "$directory"
exec 9>"$directory/lock"
flock 9
if [[ ! -e $directory/complete ]]; then
    git archive "$commit" | tar -x -C "$directory"
    "$directory/deploy/build.sh" "$directory/build" -DBUILD_TESTING=OFF >&2
    touch "$directory/complete"
fi
echo "$directory/build/bin"
