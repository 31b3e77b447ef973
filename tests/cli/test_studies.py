from cellmarket import Study
from tests.study.files import DECISIONS, small_study


def test_a_saved_study_brings_its_files_and_decisions_and_flags_override_them(run, tmp_path):
    study = small_study(**DECISIONS)
    study.save(path := tmp_path / "study.json")
    ran = run("offers --json", path)
    assert ran.json()["retailers"] == study.offers().retailers
    assert "24 sites" in ran.err
    assert "Retailer list: " in ran.err
    more = run("assign --json --keep S5=Alder", path).json()["sites"]
    assert {site["label"] for site in more if site["kept"]} == {"S3", "S4", "S5"}
    assert run("assign --csv", path).out == study.assignments().to_csv()
    assert run("offers --json --uncertainty 10%", path).json()["totals"] == study.offers(0.1).totals


def test_saved_decisions_are_no_dead_end_and_a_flag_without_effect_is_refused(run, tmp_path):
    (study := small_study(**DECISIONS)).save(path := tmp_path / "study.json")
    for question in "offers --lease storage", "quote --prices 9":
        assert "[keep_unused]" in run(question, path).err
    assert "--keep: sites can be" in run("offers --lease storage --keep S1=", path).refusal()
    assert "needs --demand-uncertainty" in run("quote --prices 9 --correlation 0.2").refusal()
    plain = run("assign --csv --forget keep --forget demand_uncertainty", path).out
    assert plain == small_study().assignments().to_csv() != study.assignments().to_csv()


def test_save_keeps_what_the_flags_said(run, tmp_path):
    files = "--sites examples/synthetic_sites.csv --catalogue examples/synthetic_views.csv"
    flags = f"offers --json {files} --cache-size 100 --uncertainty 35% --keep SYN-001="
    first = run(flags, "--save", tmp_path / "study.json").json()
    assert Study(tmp_path / "study.json").decisions == {
        "demand_uncertainty": 0.35,
        "keep": {"SYN-001": None},
    }
    assert run("offers --json", tmp_path / "study.json").json() == first


def test_nothing_is_saved_after_a_refusal(run, tmp_path):
    assert "--save: Give a name that ends in .json" in run("price --save study.txt").refusal()
    run("offers --uncertainty 0.1,0.2 --save", tmp_path / "study.json").refusal()
    assert not list(tmp_path.iterdir())
