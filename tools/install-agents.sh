#!/usr/bin/env bash
# Installs the pinned agents that `npm run test:real` drives into .cache/agents, skipping what is there.
# Each gets a folder of its own under path/, so that a test can put exactly the agents it wants on PATH.
set -euo pipefail
cd "$(dirname "$0")/.."
cache="$PWD/.cache/agents"
platform=$(node -p 'process.platform + "-" + process.arch')

# Usage: install_agent PROGRAM PACKAGE VERSION FILE [INTERPRETER], where FILE is inside node_modules.
install_agent() {
  local program=$1 package=$2 version=$3 file=$4
  local folder="$cache/$program-$version" launcher="$cache/path/$program/$program"
  if [[ ! -e $folder/.installed ]]; then
    echo "Installing $package@$version"
    mkdir -p "$folder"
    # An install script could start the agent with this machine's environment, so the launcher does its linking.
    npm install --prefix "$folder" --ignore-scripts --no-audit --no-fund --loglevel=error "$package@$version"
    touch "$folder/.installed"
  fi
  mkdir -p "$(dirname "$launcher")"
  printf '#!/bin/bash\nexec %s"$@"\n' "$(printf '%q ' "${@:5}" "$folder/node_modules/$file")" >"$launcher"
  chmod +x "$launcher"
}

# Qwen Code needs Node 22.
node22="$cache/node-22.22.3"
if [[ ! -x $node22/bin/node ]]; then
  if ! command -v micromamba >/dev/null; then
    echo "The agent tests get Node 22 from conda-forge. Install micromamba, then run this again." >&2
    exit 2
  fi
  echo "Installing Node 22"
  micromamba create --quiet --yes --prefix "$node22" --override-channels --channel conda-forge nodejs=22.22.3
fi

install_agent claude @anthropic-ai/claude-code 2.1.358 "@anthropic-ai/claude-code-$platform/claude"
install_agent codex @openai/codex 0.177.3 @openai/codex/bin/codex.js "$node22/bin/node"
install_agent gemini @google/gemini-cli 0.72.0 @google/gemini-cli/bundle/gemini.js "$node22/bin/node"
install_agent qwen @qwen-code/qwen-code 0.24.4 @qwen-code/qwen-code/cli-entry.js "$node22/bin/node"
install_agent opencode opencode-ai 1.19.5 "opencode-$platform/bin/opencode"
