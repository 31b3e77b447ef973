"""Finds the changes to the OpenAPI document that would break a client of the committed snapshot.

After adding to the API, refresh the snapshot with `python -m tests.released.openapi`.
"""

import json
import math
import sys
from pathlib import Path

SNAPSHOT = Path(__file__).with_name("openapi_snapshot.json")

PROSE = {"description", "summary", "title", "example", "examples", "info", "tags"}


def current_document():
    from app.api.application import create_app
    from app.settings import Settings

    return without_prose(create_app(Settings(api_keys=None)).openapi())


def without_prose(node, key=None):
    if isinstance(node, list):
        return [without_prose(item) for item in node]
    if not isinstance(node, dict) or key == "default":
        return node
    if key == "properties":
        return {name: without_prose(schema) for name, schema in node.items()}
    return {name: without_prose(value, name) for name, value in node.items() if name not in PROSE}


def breaking_changes(old, new):
    """A sentence for each break; none if `new` only adds to `old`."""
    inputs, outputs = Comparison(old, new, is_input=True), Comparison(old, new, is_input=False)
    faults = []
    for path, operations in old["paths"].items():
        for method, before in operations.items():
            where = f"{method.upper()} {path}"
            if after := new["paths"].get(path, {}).get(method):
                faults += inputs.requests(before, after, where)
                faults += outputs.replies(before, after, where)
            else:
                faults.append(f"{where}: route removed")
    return faults


class Comparison:
    """An input must accept all that it did. An output must hold all that it did, as it did."""

    def __init__(self, old, new, is_input):
        self.old, self.new, self.is_input = old, new, is_input
        self.entered = set()

    def requests(self, before, after, where):
        yield from self.schemas(parameters(before), parameters(after), where)
        old_body, new_body = before.get("requestBody", {}), after.get("requestBody", {})
        if new_body.get("required") and not old_body.get("required"):
            yield f"{where} body: newly required"
        yield from self.contents(old_body, new_body, f"{where} body")
        if {} in before.get("security", [{}]) and {} not in after.get("security", [{}]):
            yield f"{where} key: newly required"

    def replies(self, before, after, where):
        for status, old in before["responses"].items():
            if (new := after["responses"].get(status)) is None:
                yield f"{where} {status}: reply removed"
                continue
            for header in old.get("headers", {}).keys() - new.get("headers", {}).keys():
                yield f"{where} {status} {header}: header removed"
            yield from self.contents(old, new, f"{where} {status}")

    def contents(self, before, after, where):
        for media_type, old in before.get("content", {}).items():
            if (new := after.get("content", {}).get(media_type)) is None:
                yield f"{where} {media_type}: media type removed"
            else:
                yield from self.schemas(old.get("schema", {}), new.get("schema", {}), where)

    def schemas(self, before, after, where):
        pair = id(before), id(after)
        if pair in self.entered:  # A schema that contains itself.
            return
        self.entered.add(pair)
        if (
            self.is_input
            and "default" in before
            and not same(before["default"], after.get("default"))
        ):
            yield f"{where}: default changed from {before['default']} to {after.get('default')}"
        olds, news = variants(before, self.old), variants(after, self.new)
        for old in olds:
            matches = [list(self.variant(old, new, where)) for new in news if self.fits(old, new)]
            if matches:
                yield from min(matches, key=len)
            elif self.is_input or old.get("type") != "null":
                yield f"{where}: type changed, no longer {old.get('type', 'anything')}"
        for new in () if self.is_input else news:
            if not any(self.fits(old, new) for old in olds):
                yield f"{where}: type changed, may now be {new.get('type', 'anything')}"
        self.entered.remove(pair)

    def fits(self, old, new):
        narrow, wide = (old, new) if self.is_input else (new, old)
        types = narrow.get("type"), wide.get("type")
        return types[1] in (None, types[0]) or types == ("integer", "number")

    def variant(self, old, new, where):
        if choices(new) and choices(old):
            for value in choices(old):
                if value not in choices(new):
                    yield f"{where}: value {value!r} removed"
        if self.is_input:
            yield from (f"{where}: {rule} narrowed" for rule in narrowed(old, new))
        elif "format" in old and old["format"] != new.get("format"):
            yield f"{where}: type changed, no longer {old['format']}"
        fields = new.get("properties", {})
        for name, schema in old.get("properties", {}).items():
            if name in fields:
                yield from self.schemas(schema, fields[name], f"{where}/{name}")
            else:
                yield f"{where}/{name}: removed"
        was, now = set(old.get("required", ())), set(new.get("required", ()))
        for name in sorted(now - was if self.is_input else (was - now) & fields.keys()):
            yield f"{where}/{name}: {'newly required' if self.is_input else 'may now be absent'}"
        old_members, new_members = members(old), members(new)
        for key in sorted(old_members.keys() | new_members.keys()):
            yield from self.schemas(
                old_members.get(key, {}), new_members.get(key, {}), f"{where}/*"
            )


def same(old, new):
    """A default object may gain members, if they are null or hold only nulls."""
    old = {} if old is None and isinstance(new, dict) else old
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return old == new
    return old.keys() <= new.keys() and all(same(old.get(name), new[name]) for name in new)


def parameters(operation):
    """An operation's parameters, as the fields of one object."""
    named = {f"{entry['in']}:{entry['name']}": entry for entry in operation.get("parameters", ())}
    return {
        "properties": {name: entry["schema"] for name, entry in named.items()},
        "required": [name for name, entry in named.items() if entry.get("required")],
    }


def variants(schema, document):
    """The alternatives that a schema allows, with references followed."""
    if "$ref" in schema:
        options = [document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]]
    elif not (options := schema.get("anyOf") or schema.get("oneOf")):
        return [schema]
    shared = {key: schema[key] for key in schema.keys() - {"$ref", "anyOf", "oneOf"}}
    return [found | shared for option in options for found in variants(option, document)]


def members(schema):
    """The schemas of a list's items or a map's values."""
    found = {key: schema.get(key) for key in ("items", "additionalProperties")}
    found |= {str(place): item for place, item in enumerate(schema.get("prefixItems", ()))}
    return {key: member for key, member in found.items() if isinstance(member, dict)}


def choices(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum")


def narrowed(old, new):
    for rule, sign in (("minimum", 1), ("maximum", -1)):
        if tightness(new, rule, sign) > tightness(old, rule, sign):
            yield rule
    for size in ("Length", "Items", "Properties"):
        if new.get(f"min{size}", 0) > old.get(f"min{size}", 0):
            yield f"min{size}"
        if new.get(f"max{size}", math.inf) < old.get(f"max{size}", math.inf):
            yield f"max{size}"
    for rule in ("pattern", "format", "multipleOf", "uniqueItems"):
        if new.get(rule) and new[rule] != old.get(rule):
            yield rule
    if choices(new) and not choices(old):
        yield "enum"
    if new.get("additionalProperties") is False and old.get("additionalProperties") is not False:
        yield "additionalProperties"


def tightness(schema, rule, sign):
    """Orders the bounds on one side of a range: a greater one admits less."""
    keys = ((rule, False), (f"exclusive{rule.title()}", True))
    bounds = [(sign * schema[key], is_open) for key, is_open in keys if key in schema]
    return max(bounds, default=(-math.inf, False))


def main():
    document = current_document()
    faults = breaking_changes(json.loads(SNAPSHOT.read_text("utf-8")), document)
    if faults and "--breaking" not in sys.argv:
        sys.exit("\n".join([*faults, "These break clients. To accept them, add --breaking."]))
    SNAPSHOT.write_text(json.dumps(document, indent=1, sort_keys=True) + "\n", "utf-8")


if __name__ == "__main__":
    main()
