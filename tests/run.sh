#!/bin/bash
# Installs what is missing, builds, and runs the tests. Arguments go to pytest.
# It skips, and lists, the few that need root, a container image or many minutes. With CI=true in
# the environment it runs those too, and a test that cannot run fails.
set -euo pipefail
cd "$(dirname "$0")/.."
step() { echo "== $* (at $SECONDS s)"; }

step "Installing what is missing"
deploy/install-packages.sh build package test network
deploy/install-packages.sh browser || echo "There is no Chromium, so the browser tests will be skipped."
step "Building"
deploy/build.sh build -DBUILD_TESTING=ON
step "Unit tests"
(cd build && ctest --parallel "$(nproc)" --output-on-failure --no-tests=error)
step "System tests"
# Debian's own Python is the one that has Debian's modules. Many tests mostly wait, hence the + 1.
/usr/bin/python3 -m pytest -q tests/system --numprocesses "$(($(nproc) < 8 ? $(nproc) + 1 : 8))" "$@"
step "Passed"
