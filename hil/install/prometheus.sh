#!/usr/bin/env bash
# Prometheus and promtool. The package is only unpacked, since installing it would start a service on every address.
set -euo pipefail
# shellcheck source=hil/install/common.bash
source hil/install/common.bash

home=target/hil/prometheus
if [[ ! -x $home/usr/bin/promtool ]]; then
    apt_update
    # Filled under another name, so that a broken download never looks finished.
    draft=$(mktemp -d "$home.XXXXXX")
    trap 'rm -rf "$draft"' EXIT
    (cd "$draft" && apt-get download -qq -o APT::Sandbox::User="$(id -un)" prometheus)
    dpkg-deb -x "$draft"/prometheus_*.deb "$draft/root"
    "$draft/root/usr/bin/promtool" --version >/dev/null
    rm -rf "$home"
    mv "$draft/root" "$home"
fi
