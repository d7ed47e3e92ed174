#!/usr/bin/env bash
# The parts of an emulated guest with real SocketCAN: an emulator, a kernel with its modules, and busybox.
# They are unpacked, not installed, since installing the emulator can remove a host's other QEMU packages.
set -euo pipefail
# shellcheck source=hil/install/common.bash
source hil/install/common.bash

modules=(can can-raw can-dev vcan usb-common usbcore usbserial cdc-acm)
guest=$PWD/target/hil/guest

# The guest runs the host's copies of the first three. The rest unpack the kernel, and build and check the package.
apt_install can-utils iproute2 systemd xz-utils binutils dpkg-dev openssl

recipe=$(sha256sum <hil/install/guest.sh)
if [[ $(cat "$guest/recipe" 2>/dev/null) == "$recipe" ]]; then
    exit 0
fi

apt_update
rm -rf "$guest"
mkdir -p "$guest/downloads"
cd "$guest/downloads"

# Libraries that the host lacks come too. Each is named with its version, as the simulation chose it.
mapfile -t emulator < <(
    LC_ALL=C apt-get -s install --reinstall --no-install-recommends qemu-system-x86 qemu-system-common qemu-system-data seabios |
        sed -nE 's/^Inst ([^ ]+) (\[[^]]*\] )?\(([^ ]+) .*/\1=\3/p'
)
kernel=$(LC_ALL=C apt-cache depends linux-image-amd64 | awk '$1 == "Depends:" && /linux-image/ { print $2; exit }')
apt-get download -qq -o APT::Sandbox::User="$(id -un)" "${emulator[@]}" "$kernel" busybox-static

for package in *.deb; do
    case $package in
        linux-image-*) folder=kernel ;;
        busybox-static_*) folder=busybox ;;
        *) folder=../qemu ;;
    esac
    dpkg-deb --extract "$package" "$folder"
done

cp "$(find busybox -type f -path '*/bin/busybox')" ../busybox
cp kernel/boot/vmlinuz-* ../vmlinuz
release=${kernel#linux-image-}
mkdir -p "../lib/modules/$release"
for module in "${modules[@]}"; do
    # Newer kernels compress their modules. With --force, xz passes a plain one through.
    xz --decompress --force --stdout "$(find kernel -name "$module.ko*")" >"../lib/modules/$release/$module.ko"
done

cd "$guest"
rm -rf downloads
echo "$recipe" >recipe
