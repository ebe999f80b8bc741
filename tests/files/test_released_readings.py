"""Text files that the released reader read rightly, with their options, are read the same.

Each line of the record has a file's bytes, as Latin-1, the options and each system's values.
"""

import json
from pathlib import Path

import rsbook as rs

RECORD = Path(__file__).with_name("data") / "readings.jsonl"


def test_every_recorded_reading_is_unchanged():
    readings = [json.loads(line) for line in RECORD.read_text(encoding="ascii").splitlines()]
    assert len(readings) > 150
    for old in readings:
        table = rs.read(old["text"].encode("latin-1"), **old["options"])
        found = [(name, x.dropna().tolist()) for name, x in table.items()]
        assert found == list(old["systems"].items()), old["text"]
