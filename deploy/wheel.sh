#!/bin/sh
# Installs what the build needs, makes the Python package's wheel, and prints its path.
#   deploy/wheel.sh [OUTPUT [BUILD]]     (default: build/wheel, from build)
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/deploy/install-packages.sh" build python
exec python3 -B "$root/client/python/backend.py" "${1:-$root/build/wheel}" "${2:-$root/build}"
