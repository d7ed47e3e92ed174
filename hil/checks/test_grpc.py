"""The API, as grpcio and `ctl` see it: over TLS, with tokens."""

import base64
import hashlib
import http.client
import json
import os
import re
import secrets
import ssl
import subprocess
import sys
from pathlib import Path

import grpc
import pytest
from conftest import ROOT
from google.protobuf.descriptor_pb2 import FileDescriptorProto
from grpc import StatusCode
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2

from daemon import (
    PROTO,
    TINY_WINDOW,
    Daemon,
    api,
    download,
    retry_if_host_stalls,
    start,
    undisturbed,
    wait,
    watch,
)

CONFIG = """
format = "railbench-daemon/1"
tls = { certificate = "server.pem", key = "server.key" }
tokens = [
    { name = "ci", role = "operator", file = "operator.token" },
    { name = "wall", role = "viewer", file = "viewer.token" },
]
"""

UPLOADS = {
    "scenario": "scenarios/single-train.toml",
    "model": "models/single-train.xml",
    "line": "lines/metro.toml",
    "train": "trains/metro.toml",
    "profile": "profiles/vobc.toml",
    "dbc": "profiles/vobc.dbc",
}

CHATTY = Path(__file__).with_name("chatty")


def make_certificate(folder, name, *options):
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", f"{name}.key"]
    command = ["openssl", "req", "-x509", *key, "-days", "1", "-subj", f"/CN={name}", "-out", f"{name}.pem", *options]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


class SecureDaemon(Daemon):
    def __init__(self, binary, folder):
        self.ca = folder / "ca.pem"
        make_certificate(folder, "ca")
        extensions = ["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=critical,CA:FALSE"]
        make_certificate(folder, "server", "-CA", "ca.pem", "-CAkey", "ca.key", *extensions)
        self.tokens = {role: secrets.token_hex(24) for role in ("operator", "viewer", "stranger")}
        for role, token in self.tokens.items():
            (folder / f"{role}.token").write_text(token + "\n")
        (folder / "daemon.toml").write_text(CONFIG)
        super().__init__(binary, folder, folder / "daemon.toml")

    def credentials(self, role=None):
        tls = grpc.ssl_channel_credentials(self.ca.read_bytes())
        if role is None:
            return tls
        return grpc.composite_channel_credentials(tls, grpc.access_token_call_credentials(self.tokens[role]))


@pytest.fixture(scope="module")
def daemon(binary, tmp_path_factory):
    with SecureDaemon(binary, tmp_path_factory.mktemp("daemon")) as daemon:
        yield daemon


@pytest.fixture(scope="module")
def operator(daemon):
    return daemon.client(daemon.credentials("operator"))


@pytest.fixture(scope="module")
def viewer(daemon):
    return daemon.client(daemon.credentials("viewer"))


@pytest.fixture(scope="module")
def finished_id(operator):
    return wait(operator, start(operator, duration_s=10)).id


def refusal(call, *arguments, **keywords):
    with pytest.raises(grpc.RpcError) as raised:
        call(*arguments, **keywords)
    return raised.value


def call_by_name(bench, method):
    """Calls it with an empty request, and reads all of the answer."""
    answer = getattr(bench, method.name)(getattr(api, method.input_type.name)(), timeout=30)
    return list(answer) if method.server_streaming else answer


def upload(role, path):
    return api.InputFile(role=role, name=path.name, content=path.read_bytes())


@pytest.fixture
def files(railbench, tmp_path):
    """The binary's own files, as an upload for each role."""
    assert railbench("init", "own")[0] == 0
    return {role: upload(role, tmp_path / "own" / path) for role, path in UPLOADS.items()}


@retry_if_host_stalls
def test_an_operator_runs_a_test_that_a_viewer_watches_and_downloads(daemon, operator, viewer):
    run_id = start(operator, rig="loopback-udp", duration_s=4)
    *events, last = watch(viewer, run_id)
    run = undisturbed(last.finished)
    assert (run.verdict, run.exit_code, run.bench_time_s) == (api.VERDICT_PASS, 0, 4), run.reason

    ticks = [event for event in events if event.HasField("tick")]
    assert [round(event.time_s * 5) for event in ticks[-10:]] == list(range(11, 21))
    assert ticks[-1].tick.train.limit_mps > 0
    assert {event.action.input for event in events if event.HasField("action")} == {True, False}

    sizes = {file.name: file.size_bytes for file in viewer.GetRun(api.GetRunRequest(id=run_id)).files}
    assert sizes.keys() >= {"summary.json", "run.mcap", "inputs/model.xml"}
    for name, size in sizes.items():
        content = download(viewer, run_id, name)
        assert (len(content), content) == (size, (daemon.data / run_id / name).read_bytes()), name


def test_a_large_file_comes_whole_in_pieces_of_the_stated_size(daemon, operator):
    run = wait(operator, start(operator, duration_s=5_000))
    pieces = [piece.data for piece in operator.DownloadRunFile(api.DownloadRunFileRequest(id=run.id, name="run.mcap"))]
    assert len(pieces) > 1
    assert max(map(len, pieces)) <= 256 << 10
    assert b"".join(pieces) == (daemon.data / run.id / "run.mcap").read_bytes()


@pytest.mark.parametrize("role", [None, "stranger"])
def test_every_call_needs_a_known_token(daemon, role):
    bench = daemon.client(daemon.credentials(role))
    codes = {refusal(call_by_name, bench, method).code() for method in api.DESCRIPTOR.services_by_name["Bench"].methods}
    assert codes == {StatusCode.UNAUTHENTICATED}


@pytest.mark.parametrize("name", ["StartRun", "StopRun", "Reserve", "Release"])
def test_a_viewer_changes_nothing(viewer, name):
    method = api.DESCRIPTOR.services_by_name["Bench"].methods_by_name[name]
    assert refusal(call_by_name, viewer, method).code() == StatusCode.PERMISSION_DENIED


def test_a_client_without_tls_is_not_served(daemon):
    health = health_pb2_grpc.HealthStub(daemon.channel())
    assert refusal(health.Check, health_pb2.HealthCheckRequest(), timeout=30).code() == StatusCode.UNAVAILABLE


@pytest.mark.parametrize("service", ["", "railbench.v1.Bench"])
def test_health_needs_no_token(daemon, service):
    health = health_pb2_grpc.HealthStub(daemon.channel(daemon.credentials()))
    assert health.Check(health_pb2.HealthCheckRequest(service=service)).status == health_pb2.HealthCheckResponse.SERVING


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_describes_the_api(daemon, version):
    def ask(role, **request):
        # grpcio has classes for v1alpha alone. On the wire, those of v1 are the same.
        call = daemon.channel(daemon.credentials(role)).stream_stream(
            f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo",
            reflection_pb2.ServerReflectionRequest.SerializeToString,
            reflection_pb2.ServerReflectionResponse.FromString,
        )
        return next(call(iter([reflection_pb2.ServerReflectionRequest(**request)]), timeout=30))

    services = {service.name for service in ask("viewer", list_services="").list_services_response.service}
    assert services >= {"railbench.v1.Bench", "grpc.health.v1.Health"}
    files = ask("viewer", file_containing_symbol="railbench.v1.Bench").file_descriptor_response.file_descriptor_proto
    methods = [method.name for method in FileDescriptorProto.FromString(files[0]).service[0].method]
    assert methods == [method.name for method in api.DESCRIPTOR.services_by_name["Bench"].methods]
    assert refusal(ask, None, list_services="").code() == StatusCode.UNAUTHENTICATED


def test_pages_give_each_run_once_although_new_ones_start(binary, tmp_path):
    with Daemon(binary, tmp_path) as daemon:
        bench = daemon.client()
        ids = [wait(bench, start(bench, duration_s=1)).id for _ in range(5)][::-1]
        pages, token = [], ""
        for _ in range(3):
            page = bench.ListRuns(api.ListRunsRequest(page_size=2, page_token=token))
            pages.append([run.id for run in page.runs])
            token = page.next_page_token
            wait(bench, start(bench, duration_s=1))
        assert (pages, token) == ([ids[:2], ids[2:4], ids[4:]], "")
        assert not bench.ListRuns(api.ListRunsRequest(rig="loopback-udp")).runs


def test_each_upload_is_used_for_its_role(operator, files):
    for file in files.values():
        # So that none can be mistaken for the built-in file.
        file.content += b"\n\n"
    run = wait(operator, start(operator, scenario="", files=files.values(), duration_s=100))
    assert run.verdict == api.VERDICT_PASS, run.reason
    used = {file["role"]: file["sha256"] for file in json.loads(run.summary_json)["inputs"] if file["role"] != "rig"}
    assert used == {role: hashlib.sha256(file.content).hexdigest() for role, file in files.items()}


@pytest.mark.parametrize("role", ["model", "line", "train", "profile", "dbc"])
@pytest.mark.parametrize("form", ["{absolute}", "{relative}", "built-in:../../../../../../../..{absolute}"])
def test_an_upload_cannot_name_a_file_on_the_daemons_disk(daemon, operator, files, role, form):
    # A sound file in the daemon's working directory: if it were read, the run would start.
    planted = daemon.data.parent / f"planted-{role}{Path(UPLOADS[role]).suffix}"
    planted.write_bytes(files.pop(role).content)
    name = form.format(absolute=planted, relative=planted.name)
    naming = files["profile" if role == "dbc" else "scenario"]
    naming.content, count = re.subn(rf'(?m)^{role} = ".*"'.encode(), f'{role} = "{name}"'.encode(), naming.content)
    assert count == 1

    refused = refusal(start, operator, scenario="", files=files.values(), duration_s=1)
    assert refused.code() == StatusCode.INVALID_ARGUMENT
    assert planted.name in refused.details()
    planted.unlink()
    without = refusal(start, operator, scenario="", files=files.values(), duration_s=1)
    assert without.details() == refused.details(), "the answer tells whether the file exists"


def test_a_client_cannot_bring_a_rig_or_name_a_path(railbench, operator, tmp_path):
    assert railbench("init", "own")[0] == 0
    rig, scenario = tmp_path / "own/rigs/virtual.toml", tmp_path / "own/scenarios/single-train.toml"
    assert railbench("check", rig, scenario)[0] == 0

    assert refusal(start, operator, files=[upload("rig", rig)]).code() == StatusCode.INVALID_ARGUMENT
    assert refusal(start, operator, rig=str(rig)).code() == StatusCode.NOT_FOUND
    assert refusal(start, operator, scenario=str(scenario)).code() == StatusCode.INVALID_ARGUMENT


def test_a_download_stays_in_its_runs_folder(daemon, viewer, finished_id):
    planted = daemon.data.parent / "planted.txt"
    planted.write_text("not for clients")
    (daemon.data / finished_id / "link.txt").symlink_to(planted)
    for run_id, name in [
        (finished_id, "../../planted.txt"),
        (finished_id, "inputs/../../../planted.txt"),
        (finished_id, str(planted)),
        (finished_id, "link.txt"),
        ("..", "planted.txt"),
        (str(planted.parent), "planted.txt"),
    ]:
        assert (daemon.data / run_id / name).samefile(planted)
        assert refusal(download, viewer, run_id, name).code() == StatusCode.NOT_FOUND, (run_id, name)


def test_a_request_may_be_16_mib_and_no_more(operator, files):
    def start_with_model_of(size):
        model = api.InputFile(role="model", name="padded.xml", content=files["model"].content.ljust(size))
        return start(operator, files=[model], duration_s=10)

    assert refusal(start_with_model_of, 16 << 20).code() == StatusCode.OUT_OF_RANGE
    assert wait(operator, start_with_model_of((16 << 20) - 1024)).verdict == api.VERDICT_PASS


def test_metrics_over_https_need_a_token(daemon):
    def get(authorization=None):
        connection = http.client.HTTPSConnection(daemon.http, context=ssl.create_default_context(cafile=daemon.ca))
        connection.request("GET", "/metrics", headers={"Authorization": authorization} if authorization else {})
        with connection.getresponse() as response:
            return response.status, b"railbench_build_info" in response.read()

    assert get() == (401, False)
    assert get(f"Bearer {daemon.tokens['stranger']}") == (401, False)
    assert get(f"Bearer {daemon.tokens['viewer']}") == (200, True)
    assert get("Basic " + base64.b64encode(f"anyone:{daemon.tokens['viewer']}".encode()).decode()) == (200, True)


def test_ctl_works_over_tls(railbench, daemon, tmp_path):
    def ctl(role, *arguments, ca=daemon.ca):
        token = ["--token-file", daemon.ca.with_name(f"{role}.token")] if role else []
        return railbench("ctl", "--server", f"https://{daemon.grpc}", "--ca", ca, *token, *arguments)

    run = ["start", "single-train", "--seed", 1, "--duration", "500s", "--wait"]
    assert ctl("operator", *run, "--mutant", "no-brake")[0] == 1
    code, passed = ctl("operator", *run)
    assert (code, passed["verdict"]) == (0, "pass")

    assert ctl("viewer", "download", passed["id"], "--out", "copy")[0] == 0
    code, replayed = railbench("replay", "copy")
    assert (code, replayed["verdict"]) == (0, "pass")

    assert ctl("viewer", *run)[0] == 2
    assert ctl(None, "list")[0] == 2
    make_certificate(tmp_path, "other")
    code, distrust = ctl("viewer", "list", ca=tmp_path / "other.pem")
    assert code == 4
    assert "certificate" in distrust["error"]["cause"]


def test_the_example_in_the_manual_works(binary, tmp_path):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)
    assert example.count("127.0.0.1:50051") == 1
    protoc = ["-m", "grpc_tools.protoc", f"-I{PROTO}", "--python_out=.", "--grpc_python_out=."]
    subprocess.run([sys.executable, *protoc, "railbench/v1/bench.proto"], cwd=tmp_path, check=True)
    with Daemon(binary, tmp_path) as daemon:
        command = [sys.executable, "-c", example.replace("127.0.0.1:50051", daemon.grpc)]
        printed = subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"no_grpc_proxy": "127.0.0.1"})
    assert printed.startswith(b"VERDICT_PASS ")


@retry_if_host_stalls
def test_a_stalled_watcher_gets_a_gap_and_delays_nobody(daemon, operator, viewer):
    chatty = [upload("scenario", CHATTY / "scenario.toml"), upload("model", CHATTY / "model.xml")]
    run_id = start(operator, scenario="", files=chatty, rig="loopback-udp")
    stalled = watch(daemon.client(daemon.credentials("viewer"), TINY_WINDOW), run_id)

    # The run ends, and another watcher sees all of it, before the stalled one reads anything.
    prompt = list(watch(viewer, run_id))
    run = undisturbed(prompt[-1].finished)
    assert run.verdict == api.VERDICT_PASS, run.reason
    assert not any(event.HasField("gap") for event in prompt)
    ticks = [round(event.time_s * 5) for event in prompt if event.HasField("tick")]
    assert ticks == list(range(ticks[0], round(run.duration_s * 5) + 1))

    late = list(stalled)
    gaps = [place for place, event in enumerate(late) if event.HasField("gap")]
    assert len(gaps) == 1, f"{len(prompt)} events were sent, and the stalled watcher got {len(late)}"
    assert late[gaps[0]].gap > 0
    # After the gap come the 512 newest events, and the verdict.
    assert late[gaps[0] + 1 :] == prompt[-513:]
