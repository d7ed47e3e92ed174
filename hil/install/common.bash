# Shared by the installers, which run in the root of the checkout.

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Refreshes the package lists, at most once an hour.
apt_update() {
    if [[ -z $(find target/hil/apt-updated -mmin -60 2>/dev/null) ]]; then
        as_root apt-get update -qq
        touch target/hil/apt-updated
    fi
}

# Installs those of the named Debian packages that are missing.
apt_install() {
    local package missing=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    if ((${#missing[@]} > 0)); then
        apt_update
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    fi
}
