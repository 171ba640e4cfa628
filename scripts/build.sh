#!/bin/bash
# Installs what is missing, and builds the tools, tests and benchmarks. MOTE_PRESET=ci makes warnings errors.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build test
cmake --preset "${MOTE_PRESET:-default}" --log-level=WARNING
cmake --build build --parallel "$(nproc)"
