#!/usr/bin/env bash
# The tests that need downloads or much time. Linux only.
#   npm run test:real                   every suite but `record`
#   npm run test:real -- SUITE [ARGS]   one suite, with further arguments for vitest
#     agents     the pinned agents against a scripted model
#     setups     installs of planfold, and real npm and Python projects
#     stories    long sessions with the built binary
#     git        every layout of a repository, on the oldest git and a current one
#     forges     the pinned gh and glab against a mock forge
#     simulation the engine in a fake world, for more seeds than `npm test` has time for
#     page       the page in Chromium
#     temporal   workers and a real server
#     record     records the agents' output again for the unit tests
set -euo pipefail
cd "$(dirname "$0")/.."
vitest=(node node_modules/vitest/vitest.mjs run --config vitest.real.config.js)

# Agents get nothing of this machine: no network but loopback, no variables and no home folder.
without_network() {
  local ip unshare=(unshare --net) as_self=()
  if ! ip=$(PATH="$PATH:/usr/sbin:/sbin" command -v ip) || ! command -v unshare >/dev/null; then
    echo "These tests need \`ip\` and \`unshare\` (Debian: apt-get install iproute2 util-linux)." >&2
    exit 2
  fi
  if ((EUID != 0)); then
    # Only root can bring loopback up. Staying root would make Codex reach for the real root's folder in /tmp.
    unshare+=(--map-root-user)
    as_self=(unshare --map-user="$EUID" --map-group="$(id -g)")
  fi
  scratch_home=${scratch_home:-$(mktemp -d)}
  trap 'rm -rf "$scratch_home"' EXIT
  "${unshare[@]}" bash -c '"$0" link set lo up && exec "$@"' "$ip" "${as_self[@]}" \
    env -i HOME="$scratch_home" PATH="$(dirname "$(node -p process.execPath)"):/usr/bin:/bin" \
    ${PLANFOLD_DIST:+"PLANFOLD_DIST=$PLANFOLD_DIST"} NO_COLOR=1 "$@"
}

require() {
  command -v "$1" >/dev/null && return
  echo "These tests need \`$1\` on PATH (Debian: apt-get install $1)." >&2
  exit 2
}

prepare() {
  case $1 in
  agents | record) bash tools/install-agents.sh ;;
  git) require git-crypt && bash tools/install-git.sh ;;
  forges) bash tools/install-forges.sh ;;
  page) require chromium ;;
  temporal) bash tools/install-temporal.sh sdk server planfold ;;
  esac
}

offline() {
  without_network CHROMIUM="$(command -v chromium || true)" "${vitest[@]}" "$@"
}

simulate() {
  SIMULATION_SEEDS=${SIMULATION_SEEDS:-1000} node node_modules/vitest/vitest.mjs run simulation.test -t 'the promises hold'
}

case ${1:-all} in
simulation) simulate ;;
setups) "${vitest[@]}" --project "$@" ;;
agents | record | git | forges | page | temporal | stories)
  prepare "$1"
  offline --project "$@"
  ;;
all)
  # The simulation keeps one core busy, and the setups mostly wait for downloads.
  simulate &
  simulation=$!
  "${vitest[@]}" --project setups
  wait "$simulation"
  suites=(temporal agents git page forges stories)
  for suite in "${suites[@]}"; do prepare "$suite"; done
  offline "${suites[@]/#/--project=}"
  ;;
*)
  echo "Unknown suite \"$1\". Use agents, setups, stories, git, forges, simulation, page, temporal or record, or nothing for all but record." >&2
  exit 2
  ;;
esac
