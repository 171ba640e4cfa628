#!/bin/bash
# Installs what is missing, and builds the tools, tests and benchmarks with warnings as errors.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build test
cmake -S . -B build -G Ninja -DMOTE_BUILD_TESTS=ON -DMOTE_WARNINGS_AS_ERRORS=ON --log-level=WARNING
cmake --build build --parallel "$(nproc)"
