#!/usr/bin/env bash
# Grafana's own types for dashboards, and the TypeScript compiler that holds ours against them.
set -euo pipefail
# shellcheck source=hil/install/common.bash
source hil/install/common.bash

home=target/hil/grafana-schema
packages=(@grafana/schema@13.2.3 typescript@7.1.2)

if [[ $(cat "$home/installed" 2>/dev/null) != "${packages[*]}" ]]; then
    command -v npm >/dev/null || apt_install npm
    rm -rf "$home"
    mkdir -p "$home"
    npm install --prefix "$home" --loglevel error --ignore-scripts --no-audit --no-fund --no-package-lock "${packages[@]}" >/dev/null
    echo "${packages[*]}" >"$home/installed"
fi
