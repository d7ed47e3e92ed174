"""The Debian package, unpacked but not installed. test_systemd.py installs it, in the guest."""

import json
import re
import subprocess

import pytest
from conftest import ROOT

BUILD = ROOT / "deploy/debian/build"


def output(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout.strip()


@pytest.fixture(scope="module")
def package(binary, tmp_path_factory):
    return output(BUILD, binary, tmp_path_factory.mktemp("package"))


@pytest.fixture(scope="module")
def root(package, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unpacked") / "root"
    output("dpkg-deb", "--raw-extract", package, folder)
    return folder


def test_it_states_its_version_libraries_and_configuration(package, root, binary):
    assert f"railbench {output('dpkg-deb', '--field', package, 'Version')}" == output(binary, "--version")
    assert "libc6 (>= " in output("dpkg-deb", "--field", package, "Depends")
    assert (root / "DEBIAN/conffiles").read_text() == "/etc/railbench/railbench.toml\n"
    assert "usr/bin/railbench: OK" in output("md5sum", "--check", "DEBIAN/md5sums", cwd=root)


def test_root_owns_its_files_and_none_is_among_the_stored_runs(package):
    entries = [line.split() for line in output("dpkg-deb", "--contents", package).splitlines()]
    assert {owner for _, owner, *_ in entries} == {"root/root"}
    assert {mode for mode, *_ in entries} == {"drwxr-xr-x", "-rwxr-xr-x", "-rw-r--r--"}
    assert {entry[-1].split("/")[1] for entry in entries} == {"", "etc", "usr"}


@pytest.mark.parametrize(
    ("source", "installed"),
    [
        ("systemd/railbench.service", "usr/lib/systemd/system/railbench.service"),
        ("deploy/grafana", "usr/share/railbench/grafana"),
        ("deploy/prometheus", "usr/share/railbench/prometheus"),
        ("hil/rigs", "usr/share/railbench/rigs"),
        ("docs", "usr/share/doc/railbench/docs"),
        ("LICENSE-APACHE", "usr/share/doc/railbench/LICENSE-APACHE"),
        ("LICENSE-MIT", "usr/share/doc/railbench/LICENSE-MIT"),
    ],
)
def test_it_holds(root, source, installed):
    assert subprocess.run(["diff", "-r", ROOT / source, root / installed]).returncode == 0


def test_its_binary_runs_outside_the_checkout(root, tmp_path):
    summary = output(root / "usr/bin/railbench", "--json", "run", "single-train", "--duration", "60s", cwd=tmp_path)
    assert json.loads(summary)["verdict"] == "pass"


def test_its_configuration_and_example_rigs_are_valid(root, tmp_path):
    rigs = sorted((root / "usr/share/railbench/rigs").glob("*.toml"))
    assert [rig.stem for rig in rigs] == ["can", "mixed", "serial", "udp"]
    command = [root / "usr/bin/railbench", "check", root / "etc/railbench/railbench.toml", *rigs]
    assert subprocess.run(command, cwd=tmp_path).returncode == 0


def test_the_settings_in_the_configuration_s_comments_are_valid(root, railbench, tmp_path):
    shipped = (root / "etc/railbench/railbench.toml").read_text()
    (tmp_path / "railbench.toml").write_text(re.sub(r"^#(?=\S)", "", shipped, flags=re.MULTILINE))
    for folder in ["rigs", "tls", "tokens"]:
        (tmp_path / folder).mkdir()
    (tmp_path / "rigs/desk.toml").write_text((ROOT / "hil/rigs/udp.toml").read_text())
    (tmp_path / "tokens/ci").write_text("a-token-for-this-check")
    certify = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=localhost -keyout tls/key.pem -out tls/chain.pem"
    output(*certify.split(), cwd=tmp_path)
    code, report = railbench("check", "railbench.toml")
    assert code == 0, report


def test_another_program_is_refused(tmp_path):
    done = subprocess.run([BUILD, "/bin/true", tmp_path], capture_output=True, text=True)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "is not a railbench" in done.stderr
