"""What deploy/ ships for monitoring, against a real Prometheus, promtool and Grafana's types."""

import http.client
import json
import math
import re
import shutil
import socket
import subprocess
import time
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlencode

import pytest
import yaml
from conftest import ROOT, TOOLS

from daemon import Daemon, api, retry_if_host_stalls, start, undisturbed, wait_for_tick

DEPLOY = ROOT / "deploy"
PROMETHEUS = TOOLS / "prometheus/usr/bin"
NODE_MODULES = TOOLS / "grafana-schema/node_modules"
DASHBOARDS = ["live-runs.json", "bench-health.json"]
RIG = "loopback-udp"

# A panel's options are free-form in the dashboard's own type, so each kind of panel is tied to its plugin's.
DASHBOARD_TYPE = """
import type { Dashboard, Panel } from "@grafana/schema";
import type * as Stat from "PLUGINS/stat/panelcfg/x/StatPanelCfg_types.gen";
import type * as Timeline from "PLUGINS/statetimeline/panelcfg/x/StateTimelinePanelCfg_types.gen";
import type * as Series from "PLUGINS/timeseries/panelcfg/x/TimeSeriesPanelCfg_types.gen";

type Plugin<Name, Options> = Omit<Panel, "type" | "options"> & { type: Name; options: Partial<Options> };
type Known =
    | Plugin<"stat", Stat.Options>
    | Plugin<"state-timeline", Timeline.Options>
    | Plugin<"timeseries", Series.Options>;
// JSON has an enum's values, not its members.
type Json<T> = T extends string ? `${T}` : T extends object ? { [Key in keyof T]: Json<T[Key]> } : T;
type Shipped = Json<Omit<Dashboard, "panels"> & { panels: Known[] }>;
""".replace("PLUGINS", "@grafana/schema/dist/esm/raw/composable")


def load(path):
    return yaml.safe_load((DEPLOY / path).read_text())


def dashboard_text(name):
    return (DEPLOY / "grafana/dashboards" / name).read_text()


def alert_rules():
    return [rule for group in load("prometheus/alerts.yml")["groups"] for rule in group["rules"]]


def get(address, path):
    with closing(http.client.HTTPConnection(address, timeout=30)) as connection:
        connection.request("GET", path)
        response = connection.getresponse()
        text = response.read().decode()
    if response.status != 200:
        raise http.client.HTTPException(f"{path}: {response.status} {text}")
    return text


def promtool(*arguments, page=""):
    done = subprocess.run([PROMETHEUS / "promtool", *arguments], input=page, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


class Prometheus:
    def __init__(self, address):
        self.address = address

    def ask(self, path, **parameters):
        return json.loads(get(self.address, f"/api/v1/{path}?{urlencode(parameters)}"))["data"]

    def values(self, query, at):
        """Leaves out NaN, which a panel shows as no data."""
        values = [float(series["value"][1]) for series in self.ask("query", query=query, time=at)["result"]]
        return [value for value in values if math.isfinite(value)]

    def wait_for(self, query):
        deadline = time.monotonic() + 60
        while True:
            try:
                if self.values(query, time.time()):
                    return
            except (ConnectionError, http.client.HTTPException):
                pass  # It is still starting.
            assert time.monotonic() < deadline, f"Prometheus never had {query}"
            time.sleep(0.2)


@contextmanager
def prometheus_scraping(target, folder):
    config = shutil.copytree(DEPLOY / "prometheus", folder / "prometheus") / "prometheus.yml"
    assert config.read_text().count("127.0.0.1:9464") == 1
    config.write_text(config.read_text().replace("127.0.0.1:9464", target))
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    options = [f"--config.file={config}", f"--web.listen-address={address}", "--log.level=warn"]
    # Debian's default is a folder of the system, where one check would find another's samples.
    options.append(f"--storage.tsdb.path={folder / 'samples'}")
    with subprocess.Popen([PROMETHEUS / "prometheus", *options]) as process:
        try:
            yield Prometheus(address)
        finally:
            process.kill()


@retry_if_host_stalls
def scrape_a_run(daemon):
    """Gives a moment in mid-run, and the metrics page of that moment."""
    bench = daemon.client()
    run_id = start(bench, rig=RIG, duration_s=600)
    wait_for_tick(bench, run_id, 5)
    moment, page = time.time(), get(daemon.http, "/metrics")
    undisturbed(bench.StopRun(api.StopRunRequest(id=run_id)).run)
    return moment, page


@pytest.fixture(scope="module")
def scraped(binary, tmp_path_factory):
    folder = tmp_path_factory.mktemp("monitoring")
    with Daemon(binary, folder) as daemon, prometheus_scraping(daemon.http, folder) as prometheus:
        prometheus.wait_for("up == 1")
        yield prometheus, *scrape_a_run(daemon)


def test_prometheus_follows_the_run(scraped):
    prometheus, moment, _ = scraped

    def value(metric):
        (only,) = prometheus.values(f'railbench_{metric}{{rig="{RIG}"}}', moment)
        return only

    assert (value("runs_active"), value("link_up")) == (1, 1)
    assert value("run_elapsed_seconds") > 1
    assert value("tick_lateness_seconds_count") > 5
    assert value("train_limit_meters_per_second") > 0
    prometheus.wait_for(f'railbench_runs_total{{rig="{RIG}", verdict="inconclusive"}} > 0')


@pytest.mark.parametrize("name", DASHBOARDS)
def test_every_dashboard_query_returns_data(scraped, name):
    prometheus, moment, _ = scraped
    dashboard = json.loads(dashboard_text(name))
    (variable,) = dashboard["templating"]["list"]
    metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", variable["query"]).groups()
    assert RIG in prometheus.ask(f"label/{label}/values", **{"match[]": metric})

    for panel in dashboard["panels"]:
        assert panel["targets"], panel["title"]
        for target in panel["targets"]:
            # 4s is the shortest that Grafana picks for the shipped scrape interval.
            query = target["expr"].replace("$__rate_interval", "4s").replace("$__range", "5m")
            for rig in (RIG, variable["allValue"]):
                assert prometheus.values(query.replace("$rig", rig), moment), f"{panel['title']}: {query}"
            series = prometheus.ask("query", query=query.replace("$rig", RIG), time=moment)["result"]
            for labels in (one["metric"] for one in series):
                assert labels.get("rig", RIG) == RIG, f"{panel['title']} ignores the chosen rig"
                assert labels.keys() >= set(re.findall(r"{{(\w+)}}", target["legendFormat"])), panel["title"]


def test_the_alerts_select_series_that_the_daemon_has(scraped):
    """The rules' unit tests make up their series, and so would not notice a renamed metric or label."""
    prometheus, moment, _ = scraped
    loaded = [rule["name"] for group in prometheus.ask("rules")["groups"] for rule in group["rules"]]
    assert sorted(loaded) == sorted(rule["alert"] for rule in alert_rules())
    for rule in alert_rules():
        selectors = re.findall(r"\b(?:railbench_\w+|up)(?:{.*?})?", rule["expr"])
        assert selectors, rule["alert"]
        for selector in selectors:
            assert prometheus.values(selector, moment), f"{rule['alert']}: {selector}"


def test_the_manual_lists_exactly_the_metrics_and_their_labels(scraped):
    *_, page = scraped
    documented = {}
    for names, labels in re.findall(r"(?m)^\| (`\w+`.*?) \|(.*?)\|", (ROOT / "docs/metrics.md").read_text()):
        for name in re.findall(r"`(\w+)`", names):
            documented[f"railbench_{name}"] = set(re.findall(r"`(\w+)`", labels))
    served = {}
    for name in re.findall(r"(?m)^# TYPE (\w+)", page):
        series = re.findall(rf"(?m)^{name}(?:_count)?{{(.*)}}", page)
        served[name] = set(re.findall(r'(\w+)="', ",".join(series)))
    assert served
    assert served == documented


def test_promtool_has_no_remark_on_the_metrics(scraped):
    *_, page = scraped
    assert "railbench_" in page
    assert promtool("check", "metrics", page=page) == ""


def test_promtool_accepts_the_configuration():
    report = promtool("check", "config", "--lint-fatal", DEPLOY / "prometheus/prometheus.yml")
    assert f"{len(alert_rules())} rules found" in report


def test_every_alert_both_fires_and_stays_quiet():
    assert "SUCCESS" in promtool("test", "rules", DEPLOY / "prometheus/alerts.test.yml")
    cases = [case for test in load("prometheus/alerts.test.yml")["tests"] for case in test["alert_rule_test"]]
    tested = {(case["alertname"], bool(case.get("exp_alerts"))) for case in cases}
    assert tested == {(rule["alert"], fires) for rule in alert_rules() for fires in (True, False)}


def type_errors(text, folder):
    (folder / "node_modules").symlink_to(NODE_MODULES)
    (folder / "dashboard.ts").write_text(f"{DASHBOARD_TYPE}\nexport const dashboard: Shipped = {text};\n")
    command = [NODE_MODULES / ".bin/tsc", "--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext"]
    done = subprocess.run([*command, "dashboard.ts"], cwd=folder, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_no_dashboard_is_left_unchecked():
    assert sorted(path.name for path in (DEPLOY / "grafana/dashboards").iterdir()) == sorted(DASHBOARDS)


@pytest.mark.parametrize("name", DASHBOARDS)
def test_a_dashboard_fits_grafanas_schema(name, tmp_path):
    assert type_errors(dashboard_text(name), tmp_path) == (0, "")


@pytest.mark.parametrize(
    ("sound", "broken", "named"),
    [
        ('"gridPos"', '"gridPlace"', "gridPlace"),
        ('"editable": false', '"editable": "no"', "boolean"),
        ('"mode": "absolute"', '"mode": "relative"', "relative"),
        ('"type": "timeseries"', '"type": "curves"', "curves"),
        ('"textMode"', '"wordMode"', "wordMode"),
    ],
)
def test_a_broken_dashboard_does_not(sound, broken, named, tmp_path):
    code, errors = type_errors(dashboard_text(DASHBOARDS[0]).replace(sound, broken, 1), tmp_path)
    assert code != 0
    assert named in errors


def compose_services():
    """Where Compose is installed, it must accept the file too. That needs no engine."""
    if shutil.which("docker") and subprocess.run(["docker", "compose", "version"], capture_output=True).returncode == 0:
        subprocess.run(["docker", "compose", "--file", DEPLOY / "compose.yaml", "config", "--quiet"], check=True)
    return load("compose.yaml")["services"]


def on_host(service, path):
    """The shipped file that a container sees at `path`."""
    for source, target, *_ in (volume.split(":") for volume in service["volumes"]):
        if Path(path).is_relative_to(target):
            return DEPLOY / source / Path(path).relative_to(target)
    raise AssertionError(f"nothing is mounted at {path}")


def test_the_compose_file_mounts_what_exists_and_stays_on_loopback():
    services = compose_services()
    for service in services.values():
        assert re.fullmatch(r"[a-z]+/[a-z]+:v?[\d.]+", service["image"]), "a pinned image, with no registry"
        assert (service["network_mode"], service.get("ports")) == ("host", None)
        for source in (volume.split(":")[0] for volume in service["volumes"]):
            assert (DEPLOY / source).is_dir() if source.startswith(".") else source in load("compose.yaml")["volumes"]

    flags = dict(flag.split("=") for flag in services["prometheus"]["command"])
    assert flags["--web.listen-address"].startswith("127.0.0.1:")
    assert on_host(services["prometheus"], flags["--config.file"]) == DEPLOY / "prometheus/prometheus.yml"
    assert services["grafana"]["environment"]["GF_SERVER_HTTP_ADDR"] == "127.0.0.1"


def test_grafana_is_led_to_the_dashboards_and_to_prometheus():
    services = load("compose.yaml")["services"]
    grafana = services["grafana"]
    provisioning = on_host(grafana, "/etc/grafana/provisioning")
    (provider,) = load(provisioning / "dashboards/railbench.yaml")["providers"]
    (source,) = load(provisioning / "datasources/prometheus.yaml")["datasources"]

    assert on_host(grafana, grafana["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"]).is_file()
    assert f"--web.listen-address={source['url'].removeprefix('http://')}" in services["prometheus"]["command"]
    assert source["jsonData"]["timeInterval"] == load("prometheus/prometheus.yml")["global"]["scrape_interval"]
    for name in DASHBOARDS:
        dashboard = json.loads((on_host(grafana, provider["options"]["path"]) / name).read_text())
        users = dashboard["panels"] + dashboard["templating"]["list"]
        assert {user["datasource"]["uid"] for user in users} == {source["uid"]}
