#!/usr/bin/env bash
# The Python peers and linters, in an environment of their own.
set -euo pipefail

if ! cmp -s hil/requirements.txt target/hil/venv/requirements.txt; then
    python3 -m venv target/hil/venv
    target/hil/venv/bin/pip install -q --disable-pip-version-check -r hil/requirements.txt
    cp hil/requirements.txt target/hil/venv/
fi
