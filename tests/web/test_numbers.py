"""Typed numbers are read or asked about, and written ones never read as something else."""

import itertools
import json
import re

import pytest
from playwright.sync_api import expect

from app.cli.typed_numbers import readings, units_of
from app.schemas.scenario.fields import scenario_fields
from tests.typed_numbers import CASES, Ask

READ = """async (cases) => {
    const { readText } = await import("./static/js/lib/schema.js");
    const { SPECS } = await import("./static/js/scenario/specs.js");
    return cases.map(([name, text, list]) => {
        const { value, choices } = readText(text, { ...SPECS.find((s) => s.name === name), list });
        return choices ? { ask: choices } : (value ?? null);
    });
}"""
NAMES = """async () => {
    const { isNumeric } = await import("./static/js/lib/schema.js");
    const { SPECS } = await import("./static/js/scenario/specs.js");
    return SPECS.filter((spec) => isNumeric(spec) && !spec.percent).map((spec) => spec.name);
}"""

# Only the page asks for a percentage, and offers texts that settle a question.
PAGE_CASES = [
    ("network.load", "20", 0.2),
    ("network.load", "0.3", {"ask": ["0.3%", "30%"]}),
    ("cache.size_gb", "1.234", {"ask": ["1.2340", "1234"]}),
    ("network.subscribers", "1.200 million", {"ask": ["1,200,000", "1,200,000,000"]}),
]
LISTS = [
    ("cache.size_gb", "500, 1 TB; 2,5 TB", [500, 1000, 2500]),
    ("cache.size_gb", "20 1,500", {"ask": ["20 1.5", "20 1500"]}),
    ("cache.size_gb", "1 000", None),
]


def values_in_page(bench, cases):
    """For each field and text, all the values that the page takes it to have."""
    return [
        [float(text.replace(",", "")) for text in read["ask"]]
        if isinstance(read, dict)
        else [read] * (read is not None)
        for read in bench.page.evaluate(READ, cases)
    ]


def test_what_is_unambiguous_is_read_and_the_rest_is_asked_about(bench):
    bench.open()
    read = values_in_page(bench, [case[:2] for case in CASES])
    for (name, text, right), values in zip(CASES, read, strict=True):
        expected = list(right[:2]) if isinstance(right, Ask) else [right] * (right is not None)
        assert values == expected, (name, text)
    for cases, is_list in [(PAGE_CASES, False), (LISTS, True)]:
        read = bench.page.evaluate(READ, [[name, text, is_list] for name, text, _ in cases])
        assert [(*case[:2], value) for case, value in zip(cases, read, strict=True)] == cases


def test_the_command_reads_every_unit_in_every_field_as_the_page_does(bench):
    bench.open()
    units = [its.description.unit for its in scenario_fields().values()]
    words = {word for its in units for word in (*its.factors, *its.levels, its.text.strip("¤"))}
    words |= {"k", "M", "K", "million", "bn", "€", "per TB"}
    texts = [f"2,5 {word}" for word in words] + ["1.234", "1,234", "12.000", "-1.125", "1,2e3"]
    cases = list(itertools.product(bench.page.evaluate(NAMES), texts))
    for (name, text), in_page in zip(cases, values_in_page(bench, cases), strict=True):
        spec = units_of(name)
        try:
            in_command = list(map(float, readings(text, spec)))
        except ValueError:
            in_command = []
        # Values out of range are refused later, by the schema.
        page, command = (
            [value for value in values if spec.least <= value <= spec.most]
            for values in (in_page, in_command)
        )
        assert sorted(command) == pytest.approx(page, rel=1e-12), (name, text)


def test_a_doubtful_number_is_priced_only_once_it_is_settled(bench):
    bench.open()
    size = bench.field("Cache size")
    size.fill("1.000")
    bench.wait("stale")
    bench.press("I mean 1000")
    bench.wait()
    assert bench.scenario()["cache"]["size"] == 1000
    size.fill("0,2k")
    expect(size).to_have_accessible_description(re.compile("Read as 200 videos per site"))

    # A link that was copied before the question was answered asks it again.
    size.fill("1.000")
    bench.open(bench.link(), "stale")


def test_links_of_the_first_release_keep_their_decimal_points(bench):
    rows = json.dumps([["Alder", "31.125"], ["Birch", "20"]])
    bench.open(f"view=prices&cache.size=1.500&network.user_density=12.345&shares=list&list={rows}")
    scenario = bench.scenario()
    assert (scenario["cache"]["size"], scenario["network"]["user_density"]) == (1.5, 12.345)
    assert scenario["retailers"][0]["share"] == 31.125


def test_written_numbers_keep_their_meaning(bench):
    bench.open()
    written = bench.page.evaluate("""async () => {
        const { amount, percent, posted } = await import("./static/js/lib/format.js");
        const { readNumber, textOf } = await import("./static/js/lib/numbers.js");
        const values = [1.25, 1.125, -12.345, 999.999, 1e6, 1234567, 1e21, 3e-13, 0.07];
        return [
            [0.9996, 1.0003, 1 - 1e-12, 0.9901, 0.5].map((value) => percent(value)),
            [2.5, 109.973, 123457, 1.0001e-9].map((value) => posted(value)),
            [-0, -1234.5678, 99999.9, 2.5e12].map((value) => amount(value)),
            [{}, { percent: true }].flatMap((spec) =>
                values.filter((value) => readNumber(textOf(value, spec), spec).value !== value),
            ),
        ];
    }""")
    assert written == [
        ["99.96%", "100.03%", "100%", "99.0%", "50.0%"],
        ["2.5000", "109.973", "123,457", "1.0001e-9"],
        ["0", "−1,235", "100,000", "2.500e12"],
        [],
    ]
