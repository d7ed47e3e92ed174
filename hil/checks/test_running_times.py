"""The railway's physics against another program's results, and three trains on real lines."""

import csv

import pytest


def test_every_running_time_is_met_within_one_percent(railbench, corpus):
    with open(corpus / "trains" / "EXPECTED.tsv", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert rows
    for row in rows:
        code, result = railbench("simulate", "--line", corpus / row["line"], "--train", corpus / row["train"])
        assert code == 0, result
        assert result["running_time_s"] == pytest.approx(float(row["running_time_s"]), rel=0.01), row


def test_every_railtoolkit_file_is_read(railbench, corpus):
    files = [*corpus.glob("lines/*.yaml"), *corpus.glob("trains/*.yaml")]
    code, result = railbench("check", *files)
    assert code == 0 and len(result["files"]) == len(files) > 0, result


@pytest.mark.parametrize(
    ("line", "train"),
    [
        ("CN_Songjiazhuang_Yizhuang.json", None),
        ("CH_StGallen_Wil.json", None),
        ("speed.yaml", "freight.yaml"),
        ("schema-2024-example.yaml", "local.yaml"),
    ],
)
def test_three_trains_run_on_other_lines(railbench, corpus, line, train):
    options = ["--line", corpus / "lines" / line, "--train", corpus / "trains" / train if train else "metro"]
    for scenario in ("three-trains", "intermittent-atp"):
        code, run = railbench("run", scenario, "--seed", 1, "--duration", "8000s", *options)
        assert code == 0 and run["restarts"] > 0 and run["min_gap_m"] >= 40, run["reason"]
    code, run = railbench("run", "three-trains", "--seed", 1, "--mutant", "no-brake", *options)
    assert code == 1, run["reason"]
