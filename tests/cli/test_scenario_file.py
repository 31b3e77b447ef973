import json

import pytest

from app import limits

TEXT = '{\r\n"retailers": [{"name": "Télé", "share": 3}, {"name": "B", "share": 1}]\r\n}\r\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_is_read_as_windows_saves_it(run, tmp_path, encoding):
    path = tmp_path / "scenario.json"
    path.write_bytes(TEXT.encode(encoding))
    ran = run("price --csv", path)
    assert [(row["name"], row["share"]) for row in ran.rows()] == [("Télé", "0.75"), ("B", "0.25")]
    assert ("not UTF-8" in ran.err) == (encoding == "cp1252")
    assert run("price --csv -", stdin=path.read_bytes()).out == ran.out


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "standard input: The file is empty"),
        (b" \n", "Not valid JSON"),
        (b'{\n"cache": {"size": 1O0}}', "line 2, column 20"),
        (b"lat,lon\n1,2\n", "tables go in --sites"),
        (b"%PDF-1.7", "A scenario is a JSON object"),
        (b"[1]", "A scenario is a JSON object"),
        (b"[" * 100_000, "A scenario is a JSON object"),
        (b'{"cache": {"size": 5}, "cache": {}}', '"cache" is given twice'),
        (b'{"cache": {"size": NaN}}', "cache.size: Input should be a finite number"),
        (b'{"network": {"alpha": 3}}', "network.alpha: Unknown field. Did you mean `path_loss"),
        (b'{"retailers": [{"name": "\\ud800", "share": 1}]}', "retailers.0.name: "),
        (b'{"\\ud800": 1}', "error: "),
        (b'{"network": {"layout_id": "a"}}', "Give its file with --sites"),
        (b'{"catalogue": {"id": "a"}}', "Give its file with --catalogue"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_file_is_refused_with_its_cause(run, data, message):
    assert message in run("price -", stdin=data).refusal()


def test_files_that_cannot_be_read(run, monkeypatch):
    assert "absent.json: No such file" in run("price absent.json").refusal()
    assert "examples: " in run("price examples").refusal()
    assert "Only one file" in run("price - --sites -").refusal()
    monkeypatch.setattr(limits, "MAX_JSON_BYTES", 2**20)
    assert "larger than 1 MiB" in run("price -", stdin=b" " * 2**21).refusal()


def test_flags_change_the_file(run):
    inputs = run(
        "price examples/scenario.json --json --scheme global --placement popularity",
        *("--set", "network.sinr_threshold=.5", "--set", "retailers.4.share = 30"),
        *("--set", "retailers.0.name=A=B", "--set", "cache.size=7", "--cache-size", "9"),
    ).json()["inputs"]
    assert inputs["scheme"] == "global"
    assert inputs["cache"] == {"size": 9, "placement": "popularity"}
    assert inputs["network"]["sinr_threshold"] == 0.5
    assert inputs["retailers"][::4] == [{"name": "A=B", "share": 42}, {"name": "Elm", "share": 30}]


def test_set_replaces_a_whole_section_with_json(run):
    setting = "retailers=" + json.dumps({"count": 2})
    assert len(run("price examples/scenario.json --csv --set", setting).rows()) == 2


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("cache.size", "Write PATH=VALUE"),
        ("cache..size=1", "Write PATH=VALUE"),
        ("cache.size=1.500", 'cache.size: "1.500" could be 1500 or 1.5'),
        ("cache.size=many", "cache.size: Input should be a valid number"),
        ("cache.size.x=1", "is not an object"),
        ("gamma=1", "Did you mean `retailers.zipf_exponent`"),
        ("retailers.count=3", "position from 0 to 4"),
        ("retailers.5.share=3", "position from 0 to 4"),
    ],
)
def test_a_bad_set_is_refused(run, setting, message):
    assert message in run("price examples/scenario.json --set", setting).refusal()
