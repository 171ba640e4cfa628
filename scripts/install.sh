#!/bin/bash
# Installs what is missing from the named sections of packages.txt, such as build, test and lint.
set -euo pipefail

mapfile -t wanted < <(awk -v sections=" $* " '
    /^\[/ { chosen = index(sections, " " substr($1, 2, length($1) - 2) " "); next }
    chosen && /^[a-z]/ { print $1 }' "$(dirname "$0")/packages.txt")

if ! command -v apt-get >/dev/null; then
    echo "This is not Debian; going on as though these, or their equals, were installed: ${wanted[*]}" >&2
    exit 0
fi

missing=()
for package in "${wanted[@]}"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) != installed* ]]; then
        missing+=("$package")
    fi
done
if ((${#missing[@]} == 0)); then
    exit 0
fi

as_root=()
if ((EUID != 0)); then
    as_root=(sudo)
fi
echo "Installing: ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
