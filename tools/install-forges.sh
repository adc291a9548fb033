#!/usr/bin/env bash
# Installs the pinned gh and glab into .cache/forges, unless they are there.
set -euo pipefail
cd "$(dirname "$0")/.."
prefix=$PWD/.cache/forges packages="gh=2.102.0 glab=1.91.0"
if [[ -e $prefix/.installed && $(<"$prefix/.installed") == "$packages" ]]; then exit; fi
if ! command -v micromamba >/dev/null; then
  echo "The forge tests get gh and glab from conda-forge. Install micromamba, then run this again." >&2
  exit 2
fi
rm -rf "$prefix"
micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge $packages
echo "$packages" >"$prefix/.installed"
