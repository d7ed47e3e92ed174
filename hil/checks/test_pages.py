"""The report and the live page, in headless Chromium on a small laptop's screen."""

import json
import subprocess

import pytest
from browser import Tab, chromium
from hostile import HOSTILE, write_files

from daemon import Daemon, retry_if_host_stalls, start, wait

SECTIONS = ["requirements", "speed", "traffic", "excess", "coverage", "responses", "model", "run"]

# The texts of a drawing that reach out of it, and so are cut off.
CUT_OFF = """() => [...document.querySelectorAll('svg text')].filter(text => {
    const [own, all] = [text, text.ownerSVGElement].map(it => it.getBoundingClientRect());
    return own.width && (own.left < all.left - 1 || own.right > all.right + 1 || own.bottom > all.bottom + 1);
}).map(text => text.textContent)"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        (["--duration", "700s"], "pass"),
        (["--mutant", "late=10ms"], "fail"),
        (["--mutant", "wrong-output"], "fail"),
        (["--mutant", "no-brake"], "fail"),
    ],
)
def test_the_report_opens_offline_with_what_matters_on_the_first_screen(browser, railbench, tmp_path, options, verdict):
    _, summary = railbench("run", "three-trains", "--seed", 1, *options)
    address = (tmp_path / summary["report"]).as_uri()
    tab = Tab(browser, address, offline=True)
    assert (tab.text("h1 .badge"), tab.errors, tab.requests) == (verdict, [], [address])
    assert all(tab.page.is_visible(f"#{section}") for section in SECTIONS)
    assert tab.is_on_first_screen("#requirements" if verdict == "pass" else "#moments .row.wrong")
    assert not tab.scrolls_sideways()
    assert tab.page.evaluate(CUT_OFF) == []


def test_the_report_keeps_users_text_as_text_and_fits_a_sheet_of_paper(browser, binary, railbench, tmp_path):
    write_files(binary, tmp_path)
    _, summary = railbench("run", "scenarios/three-trains.toml", "--seed", 1, "--mutant", "wrong-output")
    tab = Tab(browser, (tmp_path / summary["report"]).as_uri())
    assert all(HOSTILE in tab.text(f"#{section}") for section in ["verdict", "requirements", "traffic", "model", "run"])
    assert (tab.page.locator("img").count(), tab.errors) == (0, [])
    # A4 within its margins.
    tab.page.set_viewport_size({"width": 688, "height": 1016})
    tab.page.emulate_media(media="print")
    assert not tab.scrolls_sideways()


@pytest.mark.timeout(180)
@retry_if_host_stalls
def test_the_live_page_follows_a_real_time_run_to_its_verdict_and_its_report(browser, binary, tmp_path):
    write_files(binary, tmp_path)
    config = tmp_path / "daemon.toml"
    config.write_text("format = 'railbench-daemon/1'\n[rigs]\ndesk = 'rigs/loopback-udp.toml'\n")
    with Daemon(binary, tmp_path, config) as daemon:
        tab = Tab(browser, f"http://{daemon.http}/")
        assert "No run" in tab.text("#now") and f"idle {HOSTILE} (udp)" in tab.text("#rigs")
        command = [binary, "--json", "ctl", "--server", f"http://{daemon.grpc}", "start", "scenarios/three-trains.toml"]
        started = subprocess.run([*command, "--rig", "desk", "--duration", "6s"], cwd=tmp_path, capture_output=True)
        run_id, seen = json.loads(started.stdout)["id"], []
        while not tab.page.locator("#now a").count():
            seen.append((tab.text("#now .running .badge"), tab.text("#now .elapsed"), tab.text("#rigs .pass")))
            tab.page.wait_for_timeout(100)
        assert "conformed" in wait(daemon.client(), run_id).reason
        assert len({elapsed for state, elapsed, link in seen if (state, link) == ("running", "up")}) >= 3
        assert (tab.text("#now .badge"), tab.text("#now .elapsed")) == ("pass", "6.0")
        assert HOSTILE in tab.text("#now h1") and "Report(" in tab.text("#now .events")
        assert tab.page.locator("#now .train").count() >= 2
        assert tab.is_on_first_screen("#now") and not tab.scrolls_sideways()
        tab.page.click("#runs a")
        tab.page.wait_for_selector("#verdict.pass")
        assert tab.errors == []
        assert all(request.startswith(f"http://{daemon.http}/") for request in tab.requests)
        tab.page.close()


def test_the_live_page_says_when_the_daemon_is_away_and_recovers_by_itself(browser, binary, tmp_path):
    with Daemon(binary, tmp_path) as daemon:
        start(daemon.client(), rig="loopback-udp", duration_s=600)
        tab = Tab(browser, f"http://{daemon.http}/")
        tab.page.evaluate("() => { window.isFirstLoad = true }")
        assert (tab.text("#runs .badge"), tab.page.is_visible("#away")) == ("running", False)
        daemon.kill()
        tab.page.wait_for_selector("#away", state="visible")
    # The seventh word of the command is the HTTP address.
    same_address = ["bash", "-c", f'exec "${{@:1:6}}" {daemon.http} "${{@:8}}"', "launcher"]
    with Daemon(binary, tmp_path, launcher=same_address) as again:
        assert again.http == daemon.http
        tab.page.wait_for_selector("#away", state="hidden")
        assert tab.text("#runs .badge") == "inconclusive"
        assert tab.page.evaluate("() => window.isFirstLoad")
        tab.page.close()
