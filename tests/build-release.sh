#!/bin/bash
# Builds the first release from the history, for the tests of compatibility and the benchmarks.
# Prints the directory of its programs.
set -euo pipefail
cd "$(dirname "$0")/.."
commit=129e920
directory=$PWD/build-release
mkdir -p "$directory"
exec 9>"$directory/lock"
flock 9
if [[ ! -e $directory/complete ]]; then
    git archive "$commit" | tar -x -C "$directory"
    "$directory/deploy/build.sh" "$directory/build" -DBUILD_TESTING=OFF >&2
    touch "$directory/complete"
fi
echo "$directory/build/bin"
