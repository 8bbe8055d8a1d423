#!/bin/bash
# Cross-compiles the kernel tests for AArch64, and runs them under qemu-user.
set -euo pipefail
cd "$(dirname "$0")/.."
deploy/install-packages.sh test aarch64
mkdir -p build-aarch64/include
ln -sfn /usr/include/Random123 build-aarch64/include/Random123
aarch64-linux-gnu-gcc -std=gnu11 -O3 -static -fno-math-errno -Wall -Werror -D_GNU_SOURCE -DBL_LEVEL=generic \
    -Icommon -isystem build-aarch64/include common/kernels/*.c common/kernels/vector/*.c \
    common/base/philox.c tests/unit/kernels_test.c -lm -o build-aarch64/kernels_test
qemu-aarch64 build-aarch64/kernels_test
