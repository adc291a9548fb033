#!/usr/bin/env bash
# The tests that need downloads. Linux only.
#   npm run test:real                      the pinned agents against a scripted model, then real project set-ups
#   npm run test:real -- agents [ARGS]     one of the two (or `setups`), with further arguments for vitest
#   npm run test:real -- record            records the agents' output again for the unit tests
set -euo pipefail
cd "$(dirname "$0")/.."
vitest=(node node_modules/vitest/vitest.mjs run --config vitest.real.config.js --project)

# Agents get nothing of this machine: no network but loopback, no variables and no home folder.
without_network() {
  local ip unshare=(unshare --net) as_self=()
  if ! ip=$(PATH="$PATH:/usr/sbin:/sbin" command -v ip) || ! command -v unshare >/dev/null; then
    echo "The agent tests need \`ip\` and \`unshare\` (Debian: apt-get install iproute2 util-linux)." >&2
    exit 2
  fi
  if ((EUID != 0)); then
    # Only root can bring loopback up. Staying root would make Codex reach for the real root's folder in /tmp.
    unshare+=(--map-root-user)
    as_self=(unshare --map-user="$EUID" --map-group="$(id -g)")
  fi
  bash tools/install-agents.sh
  scratch_home=$(mktemp -d)
  trap 'rm -rf "$scratch_home"' EXIT
  "${unshare[@]}" bash -c '"$0" link set lo up && exec "$@"' "$ip" "${as_self[@]}" \
    env -i HOME="$scratch_home" PATH="$(dirname "$(node -p process.execPath)"):/usr/bin:/bin" \
    ${PLANFOLD_DIST:+"PLANFOLD_DIST=$PLANFOLD_DIST"} NO_COLOR=1 "$@"
}

case ${1:-all} in
agents | record) without_network "${vitest[@]}" "$@" ;;
setups) "${vitest[@]}" "$@" ;;
all)
  without_network "${vitest[@]}" agents
  "${vitest[@]}" setups
  ;;
*)
  echo "Unknown suite \"$1\". Use agents, setups or record, or nothing for the first two." >&2
  exit 2
  ;;
esac
