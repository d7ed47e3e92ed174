"""Other people's CAN databases, models and lines."""

import json

import pytest

LINES = ["CN_Songjiazhuang_Yizhuang.json", "CH_StGallen_Wil.json"]


@pytest.fixture(scope="module")
def vectors(corpus):
    """Each database with each of its frames, as candump writes it, and cantools' reading of that frame."""
    found = []
    for dbc in sorted((corpus / "dbc").glob("*.dbc")):
        lines = dbc.with_suffix(".jsonl").read_text().splitlines()
        assert lines, f"{dbc.name} has no vectors"
        for vector in map(json.loads, lines):
            digits = 8 if vector["extended"] else 3
            found.append((dbc, f"{vector['frame_id']:0{digits}X}#{vector['data_hex'].upper()}", vector))
    assert found
    return found


def test_every_vector_decodes(railbench, vectors):
    for dbc, frame, vector in vectors:
        # Whole numbers are compared exactly, since some are too large for a float.
        signals = {
            name: value if isinstance(value, int) else pytest.approx(value, rel=1e-12, abs=0)
            for name, value in vector["signals"].items()
        }
        expected = {"message": vector["message"], "signals": signals}
        assert railbench("frame", "decode", "--dbc", dbc, frame) == (0, expected), f"{dbc.name}: {frame}"


def test_every_vector_encodes(railbench, vectors):
    for dbc, frame, vector in vectors:
        signals = [f"{name}={value!r}" for name, value in vector["signals"].items()]
        encoded = railbench("frame", "encode", "--dbc", dbc, vector["message"], *signals)
        assert encoded == (0, {"message": vector["message"], "frame": frame}), f"{dbc.name}: {signals}"


def test_every_model_loads(railbench, corpus):
    models = sorted((corpus / "uppaal").glob("*.xml"))
    assert models
    code, report = railbench("check", *models)
    assert [file["error"] for file in report["files"] if not file["ok"]] == []
    assert (code, [file["kind"] for file in report["files"]]) == (0, ["model"] * len(models))


def run_on(railbench, line, *options):
    return railbench("run", "single-train", "--line", line, "--duration", "10000s", "--seed", 1, *options)


@pytest.mark.parametrize("line", LINES)
def test_the_sound_device_passes_on_a_real_line(railbench, corpus, line):
    code, summary = run_on(railbench, corpus / "lines" / line)
    assert (code, summary["verdict"], summary["bench_time_s"]) == (0, "pass", 10_000), summary["reason"]
    assert any(file["role"] == "line" and file["name"].endswith(line) for file in summary["inputs"])
    assert summary["restarts"] > 0
    assert summary["emergency_brakes"] > 0


@pytest.mark.parametrize("line", LINES)
def test_a_device_with_no_brake_fails_on_a_real_line(railbench, corpus, line):
    code, summary = run_on(railbench, corpus / "lines" / line, "--mutant", "no-brake")
    assert (code, summary["verdict"]) == (1, "fail"), summary["reason"]
    assert summary["reason"].startswith(("R3 ", "a safety monitor tripped"))
