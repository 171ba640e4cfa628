#!/bin/bash
# Captures the flow templates that Mote ships, into configs/templates or the folder given. Build again to use them.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=${1:-$root/configs/templates}

capture() {
    "${MOTE_BIN:-$root/build/bin}/mote" capture "$root/configs/templates/scenes/$1.json" -o "$folder/$2" "${@:3}"
}

capture blast source.pressure.png --center=0,1,0 --width 0.8 --relative
capture blast sink.pressure.png --center=0,1,0 --width 0.8 --relative --set volumes.air.sources.0.expansion=-5
capture puff strain.pressure.png --center=0,0.89,0 --width 1.3 --relative
capture puff vortex.velocity.png --center=-0.22,0.89,0 --width 0.36 --relative
capture puff jet.velocity.png --center=0,0.89,0 --width 0.9
capture ring vortex_ring.velocity.vdb --center=0,0.83,0 --width 0.96
