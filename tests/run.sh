#!/bin/bash
# Installs what is missing, builds, and runs every test. Arguments go to pytest:
#   tests/run.sh -m "not deployment"      leaves out packages, containers and Slurm
set -euo pipefail
cd "$(dirname "$0")/.."
deploy/install-packages.sh build package test
deploy/build.sh build -DBUILD_TESTING=ON
(cd build && ctest --parallel "$(nproc)" --output-on-failure --no-tests=error)
# Debian's own Python is the one that has Debian's modules.
/usr/bin/python3 -m pytest -q tests/system "$@"
