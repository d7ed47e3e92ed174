"""The model checker against other tools' answers on other people's models."""

import csv
from collections import defaultdict


def test_every_known_answer_is_given(railbench, corpus):
    rows = defaultdict(list)
    with (corpus / "uppaal" / "EXPECTED.tsv").open(newline="") as table:
        for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
            rows[row["file"]].append(row)
    assert rows
    wrong = []
    for file, asked in rows.items():
        _, result = railbench("verify", corpus / file, *(f"--query={row['query']}" for row in asked))
        assert "queries" in result, (file, result)
        for row, answer in zip(asked, result["queries"], strict=True):
            if answer["holds"] != {"true": True, "false": False}[row["expected"]]:
                wrong.append((file, row["query"], row["expected"], answer["holds"], answer.get("error")))
    assert wrong == []


def test_what_lies_beyond_is_answered_or_refused_with_its_place(railbench, corpus):
    files = sorted((corpus / "uppaal" / "beyond").glob("*.xml"))
    assert files
    for file in files:
        code, result = railbench("verify", file, "--query", "A[] not deadlock")
        if code == 2:
            assert result["error"]["line"] and result["error"]["cause"], (file, result)
        else:
            assert (code, result["queries"][0]["holds"]) in [(0, True), (1, False)], (file, result)
