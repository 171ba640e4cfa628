#!/bin/bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest, as in `scripts/test.sh -R sim`.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/build.sh
ctest --test-dir build --output-on-failure --no-tests=error --parallel "$(nproc)" "$@"
grep -h '^SKIPPED' build/Testing/Temporary/LastTest.log || true
