#!/usr/bin/env bash
# Installs what the Temporal tests, the type check and the benchmark need into .cache/temporal, skipping what is there.
#   sdk        Temporal's SDK, which is kept out of the project's own install for its size
#   server     bin/temporal: the one on PATH, or else conda-forge's
#   planfold   the packed planfold, unpacked beside the SDK as an install would leave it
set -euo pipefail
cd "$(dirname "$0")/.."
cache="$PWD/.cache/temporal"
packages=(@temporalio/client@1.28.0 @temporalio/worker@1.28.0 @temporalio/envconfig@1.24.0)
server_version=1.7.0

install_sdk() {
  if [[ -e $cache/sdk/.installed && $(<"$cache/sdk/.installed") == "${packages[*]}" ]]; then return; fi
  echo "Installing Temporal's SDK" >&2
  mkdir -p "$cache/sdk"
  npm install --prefix "$cache/sdk" --ignore-scripts --no-audit --no-fund --loglevel=error "${packages[@]}" >&2
  echo "${packages[*]}" >"$cache/sdk/.installed"
}

install_server() {
  local program prefix="$cache/server-$server_version"
  program=$(command -v temporal) || program="$prefix/bin/temporal"
  if [[ ! -x $program ]]; then
    if ! command -v micromamba >/dev/null; then
      echo "There is no \`temporal\` on PATH. Install Temporal's CLI or micromamba, then run this again." >&2
      exit 2
    fi
    echo "Installing Temporal's server" >&2
    micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge \
      "temporalio-cli=$server_version" >&2
  fi
  mkdir -p "$cache/bin"
  [[ $program -ef $cache/bin/temporal ]] || ln -sf "$program" "$cache/bin/temporal"
}

install_planfold() {
  local folder="$cache/sdk/node_modules/planfold" tarball
  tarball=$(npm pack --ignore-scripts --loglevel=error --pack-destination "$cache" | tail -n 1)
  rm -rf "$folder"
  mkdir -p "$folder"
  tar -xzf "$cache/$tarball" -C "$folder" --strip-components=1
}

for part in "$@"; do "install_$part"; done
