import copy
import json

import pytest

from tests.released.openapi import SNAPSHOT, breaking_changes, current_document, without_prose

GONE = object()
TEXT, WHOLE, NUMBER, NULL = ({"type": kind} for kind in ("string", "integer", "number", "null"))


def reference(name):
    return {"$ref": f"#/components/schemas/{name}"}


OPERATION = {
    "parameters": [{"in": "query", "name": "limit", "schema": WHOLE | {"maximum": 100}}],
    "requestBody": {"content": {"json": {"schema": reference("In")}}},
    "responses": {
        "200": {
            "headers": {"Location": {}},
            "content": {"json": {"schema": reference("Out")}, "csv": {"schema": TEXT}},
        }
    },
}
INPUTS = {
    "size": WHOLE | {"minimum": 0, "maximum": 9, "default": 5},
    "name": {"anyOf": [TEXT | {"maxLength": 20}, NULL]},
    "scheme": TEXT | {"enum": ["a", "b"]},
    "source": {"anyOf": [reference("ById"), reference("ByViews")]},
    "nested": reference("In"),
}
OUTPUTS = {"price": NUMBER, "note": {"anyOf": [TEXT, NULL]}, "state": TEXT | {"enum": ["a", "b"]}}
SCHEMAS = {
    "In": {"type": "object", "properties": INPUTS},
    "ById": {"type": "object", "properties": {"id": TEXT}, "required": ["id"]},
    "ByViews": {"type": "object", "properties": {"views": {"type": "array", "items": NUMBER}}},
    "Out": {"type": "object", "properties": OUTPUTS, "required": ["price"]},
}
DOCUMENT = {"paths": {"/x": {"post": OPERATION}}, "components": {"schemas": SCHEMAS}}


def faults_after(path, value):
    """Change one place, named from the operation or from a schema, and compare."""
    document = json.loads(json.dumps(DOCUMENT))
    node = document["paths"] | document["components"]["schemas"]
    *steps, last = (int(step) if step in ("0", "1") else step for step in path.split())
    for step in steps:
        node = node[step]
    if value is GONE:
        del node[last]
    else:
        node[last] = value
    return breaking_changes(DOCUMENT, document)


def test_the_api_still_serves_the_clients_of_the_snapshot():
    assert breaking_changes(json.loads(SNAPSHOT.read_text("utf-8")), current_document()) == []


def test_a_change_deep_in_the_real_document_is_traced_to_its_routes():
    old = json.loads(SNAPSHOT.read_text("utf-8"))
    new = copy.deepcopy(old)
    new["components"]["schemas"]["Network"]["properties"]["path_loss_exponent"]["maximum"] = 6
    faults = breaking_changes(old, new)
    assert "POST /sweep body/scenario/network/path_loss_exponent: maximum narrowed" in faults


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("/x post", GONE, "route removed"),
        ("/x post parameters", [], "query:limit: removed"),
        ("/x post parameters 0 in", "header", "query:limit: removed"),
        ("/x post parameters 0 required", True, "query:limit: newly required"),
        ("/x post parameters 0 schema maximum", 99, "maximum narrowed"),
        ("/x post requestBody required", True, "body: newly required"),
        ("/x post security", [{"key": []}], "key: newly required"),
        ("/x post responses 200", GONE, "reply removed"),
        ("/x post responses 200 headers", GONE, "header removed"),
        ("/x post responses 200 content csv", GONE, "media type removed"),
        ("In properties size", GONE, "size: removed"),
        ("In required", ["size"], "size: newly required"),
        ("In additionalProperties", False, "additionalProperties narrowed"),
        ("In properties size type", "string", "type changed"),
        ("In properties size default", 6, "default changed"),
        ("In properties size default", GONE, "default changed"),
        ("In properties size minimum", 1, "minimum narrowed"),
        ("In properties size exclusiveMinimum", 0, "minimum narrowed"),
        ("In properties size exclusiveMaximum", 9, "maximum narrowed"),
        ("In properties name anyOf 1", GONE, "no longer null"),
        ("In properties name anyOf 0 maxLength", 19, "maxLength narrowed"),
        ("In properties name anyOf 0 pattern", "^a", "pattern narrowed"),
        ("In properties name anyOf 0 const", "a", "enum narrowed"),
        ("In properties scheme enum", ["a", "c"], "'b' removed"),
        ("In properties source anyOf 0", GONE, "source/id: removed"),
        ("ByViews properties views minItems", 1, "minItems narrowed"),
        ("ByViews properties views items", WHOLE, "views/*: type changed"),
        ("Out properties price", GONE, "price: removed"),
        ("Out properties price", TEXT, "type changed"),
        ("Out properties price", {"anyOf": [NUMBER, NULL]}, "may now be null"),
        ("Out required", [], "may now be absent"),
        ("Out properties state enum", ["a"], "'b' removed"),
    ],
)
def test_a_breaking_change_is_found(path, value, fault):
    assert fault in "\n".join(faults_after(path, value))


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("/x get", OPERATION),
        (
            "/x post parameters",
            [{"in": "query", "name": "new", "schema": TEXT}, *OPERATION["parameters"]],
        ),
        ("/x post responses 404", {}),
        ("/x post security", [{"key": []}, {}]),
        ("In properties new", TEXT),
        ("In properties size maximum", 10),
        ("In properties size minimum", GONE),
        ("In properties size type", "number"),
        ("In properties scheme enum", ["c", "b", "a"]),
        ("In properties source anyOf", [TEXT, reference("ByViews"), SCHEMAS["ById"]]),
        ("ById required", []),
        ("Out properties new", TEXT),
        ("Out properties note", TEXT),
        ("Out required", ["price", "state"]),
        ("Out properties state enum", ["a", "b", "c"]),
    ],
)
def test_an_addition_passes(path, value):
    assert faults_after(path, value) == []


def test_the_snapshot_drops_prose_but_not_fields_named_like_it():
    kept = {"properties": {"title": TEXT}, "default": {"title": "x"}}
    worded = kept | {"description": "Words.", "properties": {"title": TEXT | {"title": "Title"}}}
    assert without_prose(worded) == kept
