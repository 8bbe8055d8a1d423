#!/bin/sh
# Configures and builds the project. The programs land in DIR/bin.
#   deploy/build.sh DIR [CMAKE OPTION...]
set -eu
directory=${1:?give the directory to build in}
shift
# A directory that was set up by hand keeps its own generator.
[ -f "$directory/CMakeCache.txt" ] || set -- -G Ninja "$@"
cmake -S "$(dirname "$0")/.." -B "$directory" --log-level=WARNING "$@" >/dev/null
cmake --build "$directory" --parallel "$(nproc)" >"$directory/build.log" 2>&1 || {
    cat "$directory/build.log" >&2
    exit 1
}
