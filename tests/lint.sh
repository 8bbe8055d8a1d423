#!/bin/bash
# Builds everything with warnings as errors, and lints all code, the tests included.
#   tests/lint.sh [--no-build]     with that, build-lint already has such a build's compile_commands.json
set -euo pipefail
cd "$(dirname "$0")/.."
deploy/install-packages.sh build test lint bench
[[ ${1:-} == --no-build ]] || deploy/build.sh build-lint -DBEAMLINK_WERROR=ON -DBEAMLINK_PEERS=ON
files() { git ls-files -z --cached --others --exclude-standard "$@"; }

files '*.c' '*.h' '*.cpp' | xargs -0 clang-format --dry-run --Werror
files '*.sh' '*.sbatch' .ci/run | xargs -0 shellcheck
files '*.py' | xargs -0 /usr/bin/python3 -m flake8
files 'client/*.py' 'tests/tools/*.py' 'docs/*.py' | xargs -0 /usr/bin/python3 -m mypy --strict --ignore-missing-imports \
    --allow-untyped-calls --cache-dir build-lint/mypy
files '*.c' '*.cpp' | xargs -0 -n 1 -P "$(nproc)" clang-tidy -p build-lint --quiet 2>&1 |
    sed '/^[0-9]* warnings\? generated/d'
