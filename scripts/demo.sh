#!/bin/bash
# Installs what is missing, builds the tools and renders a movie of the sample owl. Arguments go to `mote run`.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build
if [[ ! -f build/build.ninja ]]; then
    # The tests need more packages. scripts/test.sh adds them to this same build, and compiles nothing twice.
    cmake --preset default -DMOTE_BUILD_TESTS=OFF
fi
cmake --build build --target mote --parallel "$(nproc)"
build/bin/mote run samples/models/owl.glb --effect disintegrate -o out/owl.mp4 "$@"
echo "The movie is $PWD/out/owl.mp4"
