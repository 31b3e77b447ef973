"""Typed numbers are read or asked about, and written ones never read as something else."""

import json
import re

from playwright.sync_api import expect

READ = """async (cases) => {
    const { readText } = await import("./static/js/lib/fields.js");
    const { GROUPS } = await import("./static/js/scenario/parameters.js");
    const specs = Object.values(GROUPS).flat();
    return cases.map(([name, text, list]) => {
        const { value, choices } = readText(text, { ...specs.find((s) => s.name === name), list });
        return choices ? { ask: choices } : (value ?? null);
    });
}"""

# The field, what is typed, and the value, the question, or None for a refusal.
CASES = [
    ("cache.size", "1.000", {"ask": ["1", "1000"]}),
    ("cache.size", "1 000", 1000),
    ("cache.size", "1\u202f000", 1000),
    ("cache.size", "1'000", 1000),
    ("cache.size", "1,500", 1500),
    ("cache.size", "2 TB", None),
    ("cache.size", "1 00", None),
    ("cache.size", "1,2,3", None),
    ("cache.size", "1e3", 1000),
    ("cache.size", "1e999", None),
    ("cache.size", "5 constructor", None),
    ("cache.size", ".", None),
    ("cache.size_gb", "1,500", {"ask": ["1.5", "1500"]}),
    ("cache.size_gb", "1.234", {"ask": ["1.2340", "1234"]}),
    ("cache.size_gb", "1.2340", 1.234),
    ("cache.size_gb", "2 TB", 2000),
    ("cache.size_gb", "1,5TB", 1500),
    ("cache.size_gb", "1.234,5", 1234.5),
    ("cache.size_gb", "1,234.5", 1234.5),
    ("cache.size_gb", "500M", None),
    ("network.subscribers", "1.2 million", 1_200_000),
    ("network.subscribers", "1,2M subscribers", 1_200_000),
    ("network.subscribers", "1.200.000", 1_200_000),
    ("network.subscribers", "12,00,000", 1_200_000),
    ("network.subscribers", "1.200 million", {"ask": ["1,200,000", "1,200,000,000"]}),
    ("economics.backhaul_cost_per_gb", "0,04", 0.04),
    ("economics.backhaul_cost_per_gb", "0.025", 0.025),
    ("economics.backhaul_cost_per_gb", "€0.02 a GB", 0.02),
    ("economics.backhaul_cost_per_gb", "20 EUR/TB", 0.02),
    ("economics.backhaul_cost_per_gb", "2 cents", 0.02),
    ("economics.backhaul_cost", "0.02 per GB", None),
    ("network.sinr_threshold_db", "−20 dB", -20),
    ("network.sinr_threshold_db", "20%", None),
    ("network.path_loss_exponent", "3.675", 3.675),
    ("network.tx_power_w", "40 dBm", 10),
    ("network.tx_power_w", "250 mW", 0.25),
    ("network.noise_power_w", "1.250e-13", 1.25e-13),
    ("network.frequency_ghz", "3500 MHz", 3.5),
    ("network.site_height_m", "6m", 6),
    ("network.load", "20%", 0.2),
    ("network.load", "20", 0.2),
    ("network.load", "0", 0),
    ("network.load", "0.3", {"ask": ["0.3%", "30%"]}),
]
LISTS = [
    ("cache.size_gb", "500, 1 TB; 2,5 TB", [500, 1000, 2500]),
    ("cache.size_gb", "20 1,500", {"ask": ["20 1.5", "20 1500"]}),
    ("cache.size_gb", "1 000", None),
]


def test_what_is_unambiguous_is_read_and_the_rest_is_asked_about(bench):
    bench.open()
    for cases, is_list in [(CASES, False), (LISTS, True)]:
        read = bench.page.evaluate(READ, [[name, text, is_list] for name, text, _ in cases])
        assert [(*case[:2], value) for case, value in zip(cases, read, strict=True)] == cases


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
        ["0", "-1,235", "100,000", "2.500e12"],
        [],
    ]
