"""An emulated Linux guest with real SocketCAN and real systemd, which runs shell scripts sent over a serial port.

Its clock counts instructions and skips idle time, so a busy host cannot make it late.
"""

import base64
import os
import re
import select
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

from conftest import TOOLS

PARTS = TOOLS / "guest"
PATIENCE_S = 240

# Scripts call `ip`, `tc` and `dpkg` by their full paths, or the shell would take busybox's own.
PROGRAMS = [
    *["/usr/bin/candump", "/usr/bin/cangen", "/usr/bin/cansend", "/bin/ip", "/sbin/tc"],
    *["/usr/bin/dpkg", "/usr/bin/dpkg-deb", "/usr/bin/dpkg-query", "/usr/bin/dpkg-split", "/bin/tar"],
    *["/lib/systemd/systemd", "/lib/systemd/systemd-journald"],
    *["/bin/journalctl", "/bin/systemctl", "/bin/systemd-sysusers"],
]
UNITS = [
    *["sysinit.target", "basic.target", "multi-user.target", "sockets.target", "shutdown.target"],
    *["modprobe@.service", "systemd-journald.service", "systemd-journald.socket"],
]
FILES = {
    "etc/passwd": "root:x:0:0::/root:/bin/sh\n",
    "etc/group": "root:x:0:\ndialout:x:20:\n",
    "etc/os-release": "ID=guest\n",
    "etc/machine-id": "",
    "var/lib/dpkg/status": "",
    "init": """#!/bin/busybox sh
/bin/busybox --install -s
depmod
modprobe -a can-raw vcan
exec /lib/systemd/systemd --unit=scripts.service
""",
    "etc/systemd/system/scripts.service": """[Unit]
Wants=systemd-journald.service
After=systemd-journald.service
[Service]
ExecStart=/serve-scripts
WorkingDirectory=/lab
""",
    "serve-scripts": """#!/bin/sh
exec </dev/ttyS1 >/dev/ttyS1
stty raw -echo
echo ready
while read -r script; do
    echo "$script" | base64 -d >/run/script
    sh -e /run/script </dev/null >/run/out 2>/run/err
    echo "$?,$(base64 -w0 /run/out),$(base64 -w0 /run/err)"
done
""",
}
FOLDERS = "dev proc root run sys tmp lab usr/bin usr/lib usr/lib64 usr/sbin var/tmp var/lib/dpkg/updates"


class Guest:
    def __init__(self, emulator, console):
        self.emulator, self.console = emulator, console
        assert self._reply() == "ready"

    def run(self, script):
        """Gives the output of a script, in which every command must succeed."""
        return self._output(script).decode()

    def read(self, path):
        return self._output(f"cat {path}")

    def _output(self, script):
        self.emulator.stdin.write(base64.b64encode(script.encode()) + b"\n")
        self.emulator.stdin.flush()
        code, output, errors = self._reply().split(",")
        output, errors = base64.b64decode(output), base64.b64decode(errors)
        assert code == "0", f"exit {code} from:\n{script}\n{(output + errors).decode(errors='replace')}"
        return output

    def _reply(self):
        line = b""
        while not line.endswith(b"\n"):
            readable, _, _ = select.select([self.emulator.stdout], [], [], PATIENCE_S)
            more = os.read(self.emulator.stdout.fileno(), 1 << 16) if readable else b""
            if not more:
                # A late reply would be taken for that of the next script.
                self.emulator.kill()
                raise AssertionError(f"the guest does not answer:\n{self.console.read_text(errors='replace')}")
            line += more
        return line.decode().strip()


@contextmanager
def boot(folder, files):
    """`files` maps a path in the guest to a text, or to the path of a file here. Scripts run in /lab."""
    assert (PARTS / "recipe").is_file(), f"there is no guest at {PARTS}; run hil/check"
    qemu, console, image = PARTS / "qemu", folder / "console.log", folder / "initramfs"
    _pack(folder / "root", files, image)
    command = [
        *[qemu / "usr/bin/qemu-system-x86_64", "-L", qemu / "usr/share/qemu", "-L", qemu / "usr/share/seabios"],
        *["-accel", "tcg", "-icount", "shift=0,sleep=off", "-m", "512", "-smp", "1"],
        *["-nodefaults", "-nic", "none", "-display", "none", "-no-reboot"],
        *["-serial", f"file:{console}", "-serial", "stdio", "-serial", "null"],
        *["-kernel", PARTS / "vmlinuz", "-initrd", image, "-append", "console=ttyS0 quiet panic=-1"],
    ]
    environment = {
        "LD_LIBRARY_PATH": f"{qemu}/usr/lib/x86_64-linux-gnu:{qemu}/lib/x86_64-linux-gnu",
        "QEMU_MODULE_DIR": f"{qemu}/usr/lib/x86_64-linux-gnu/qemu",
    }
    with subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as emulator:
        try:
            yield Guest(emulator, console)
        finally:
            emulator.kill()
            image.unlink()


def _pack(root, files, image):
    for folder in FOLDERS.split():
        (root / folder).mkdir(parents=True)
    for folder in ["bin", "lib", "lib64", "sbin"]:
        (root / folder).symlink_to(f"usr/{folder}")
    shutil.copytree(PARTS / "lib/modules", root / "lib/modules")
    # From version 255, systemd starts services through this helper.
    executor = Path("/lib/systemd").glob("systemd-executor")
    borrowed = [*PROGRAMS, *executor, *(f"/lib/systemd/system/{unit}" for unit in UNITS)]
    contents = {path: Path(path) for path in borrowed} | {"bin/busybox": PARTS / "busybox"} | FILES | files
    for path, content in contents.items():
        _place(root, path, content)
    programs = [content for content in contents.values() if isinstance(content, Path) and os.access(content, os.X_OK)]
    # It exits 1 for a static program.
    needs = subprocess.run(["ldd", *programs], capture_output=True, text=True).stdout
    for library in set(re.findall(r"(/\S+) \(0x", needs)):
        _place(root, library, Path(library))
    # The service's user must be able to read it all, whatever the umask here.
    subprocess.run(["chmod", "-R", "u=rwX,go=rX", root], check=True)
    with image.open("wb") as packed:
        pack = ["sh", "-c", 'find . | "$0" cpio -o -H newc -R 0:0', PARTS / "busybox"]
        subprocess.run(pack, cwd=root, stdout=packed, stderr=subprocess.DEVNULL, check=True)
    shutil.rmtree(root)


def _place(root, path, content):
    target = root / str(path).lstrip("/")
    target.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, Path):
        shutil.copy(content, target)
    else:
        target.write_text(content)
        target.chmod(0o755 if content.startswith("#!") else 0o644)
