#!/bin/bash
# Fuzzes each parser under ASan and UBSan. An input that fails is left in build-fuzz/.
#   tests/fuzz/run.sh [SECONDS [TARGET...]]     (default: 300 s of each)
set -euo pipefail
cd "$(dirname "$0")/../.."
seconds=${1:-300}
targets=("${@:2}")
[[ ${#targets[@]} -gt 0 ]] || targets=(message options result npy npz mat paths)

deploy/install-packages.sh build test fuzz
CC=clang deploy/build.sh build-fuzz -DBEAMLINK_FUZZ=ON
protoc --python_out=build-fuzz -I proto beamlink.proto
PYTHONPATH=build-fuzz /usr/bin/python3 tests/fuzz/seeds.py build-fuzz/corpus
for target in "${targets[@]}"; do
    program=$target
    [[ -f tests/fuzz/$target.c ]] || program=array # one program, with seeds of each format
    if ! "build-fuzz/bin/fuzz-$program" "build-fuzz/corpus/$target" -max_total_time="$seconds" \
        -timeout=10 -max_len=8192 -artifact_prefix=build-fuzz/ 2>"build-fuzz/$target.log"; then
        tail -n 60 "build-fuzz/$target.log" >&2
        exit 1
    fi
    echo "$target: $(tail -n 1 "build-fuzz/$target.log")"
done
