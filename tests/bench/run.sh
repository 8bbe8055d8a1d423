#!/bin/bash
# Prints the speed targets beside the peers, and the time that each stage takes.
#   tests/bench/run.sh            the targets; BEAMLINK_SIMD=avx2 caps the kernels
#   tests/bench/run.sh wide       wide bands, large arrays and feedback, beside the second release
#   tests/bench/run.sh sphere     the sphere decoder beside the first release, and its multiplications
#   tests/bench/run.sh cliffs     every scheme, size and constellation, and each detector
#   tests/bench/run.sh metrics    what the cheaper metrics lose and gain
#   tests/bench/run.sh live       fade beside GNU Radio's fader; as root, a tunnel beside its prediction
#   tests/bench/run.sh importance importance sampling against exact values and direct runs
#   tests/bench/run.sh intervals  how often its intervals hold the true rate, in half an hour
set -euo pipefail
cd "$(dirname "$0")/../.."
deploy/install-packages.sh build test bench network radio
deploy/build.sh build -DBUILD_TESTING=ON -DBEAMLINK_PEERS=ON
PYTHONPATH=tests/system exec /usr/bin/python3 "tests/bench/${1:-targets}.py"
