"""A JSON body that is not UTF-8."""

import json

import pytest


def priced(client, names, encoding, **headers):
    scenario = {"retailers": [{"name": name, "share": 1} for name in names]}
    body = json.dumps(scenario, ensure_ascii=False).encode(encoding)
    return client.post("/equilibrium", content=body, headers=headers)


def names_and_codes(reply):
    result = reply.json()
    return [row["name"] for row in result["retailers"]], [w["code"] for w in result["warnings"]]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["星河", "春风TV"], "gbk"),
        (["한국 방송", "오늘의 영화와 드라마"], "cp949"),
        (["Télé", "B"], "cp1252"),
    ],
)
def test_a_guessed_code_page_is_reported(client, names, encoding):
    assert names_and_codes(priced(client, names, encoding)) == (names, ["encoding_guessed"])
    table = priced(
        client, names, encoding, accept="text/csv", **{"content-type": "a; charset=ascii"}
    )
    assert table.headers["Cellmarket-Warnings"] == "encoding_guessed"


@pytest.mark.parametrize("encoding", ["cp1250", "utf-8", "utf-16"])
def test_a_charset_settles_a_code_page_and_overrides_nothing_else(client, encoding):
    reply = priced(client, ["Čas", "B"], encoding, **{"content-type": "text/json; Charset=cp1250"})
    assert names_and_codes(reply) == (["Čas", "B"], [])
