#!/usr/bin/env bash
# Installs the Python tools that `npm run test:real` uses into the given folder, unless they are there.
set -euo pipefail
prefix=$1
packages=(python=3.12 uv=0.12.21 flit-core=3.12.0)
if [[ -e $prefix/.installed && $(<"$prefix/.installed") == "${packages[*]}" ]]; then exit; fi
if ! command -v micromamba >/dev/null; then
  echo "The set-up tests get Python from conda-forge. Install micromamba, then run this again." >&2
  exit 2
fi
micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge "${packages[@]}"

# pip needs a wheel of the build backend to install a project, and the tests must not depend on PyPI.
mkdir -p "$prefix/wheels"
cd "$prefix"/lib/python3.12/site-packages
"$prefix/bin/python" -m zipfile -c "$prefix/wheels/flit_core-3.12.0-py3-none-any.whl" flit_core flit_core-*.dist-info
echo "${packages[*]}" >"$prefix/.installed"
