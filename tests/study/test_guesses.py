"""What a study knows of the figures that it took from a preset."""

import json

import pytest

from app.services.questions import report
from cellmarket import File, InvalidInputError, Study
from tests.study.files import FILMS, RETAILERS, SITES

UNSIZED = File(b"title,views\nA,9\nB,4\nC,1\n", name="views.csv")


def codes(shown):
    return [its.code for its in shown.warnings]


def test_guesses_shrink_as_facts_are_given_even_with_the_same_value(tmp_path):
    first = Study("small_cells")
    assert first.guesses == Study(preset="small_cells").guesses
    stated = Study({"costs": {"per_tb": 2}}, preset="small_cells", changes={"retailers.0.share": 5})
    assert set(first.guesses) - set(stated.guesses) == {"costs.per_tb"}
    stated.save(tmp_path / "study.json")
    later = Study(
        tmp_path / "study.json",
        sites=File(SITES.encode(), height="height (m)"),
        retailers=RETAILERS.encode(),
        changes={"network": {"subscribers": 50_000, "tx_power_dbm": 37}},
    )
    settled = "subscribers", "site_density", "area_km2", "site_height_m", "tx_power_w"
    gone = {"retailers", *(f"network.{name}" for name in settled)}
    assert set(stated.guesses) - set(later.guesses) == gone
    assert Study().guesses == later.changed(guesses=None).guesses == []


def test_guesses_are_named_under_the_money_and_reach_the_report(tmp_path, monkeypatch):
    guesses = ["costs.per_tb", "network.subscribers", "retailers"]
    study = Study(changes={"retailers.count": 2}, guesses=guesses)
    assert "Still guesses: subscribers, costs.per_tb, retailers' shares." in repr(
        study.equilibrium()
    )
    asked, offers = [], report.offers
    monkeypatch.setattr(report, "offers", lambda ctx, its: asked.append(its) or offers(ctx, its))
    study.report(tmp_path / "sheet.xlsx")
    assert asked[0].guesses == guesses


def test_a_guessed_video_size_stays_only_while_a_report_has_none():
    guessed = Study("macro_cells", catalogue=UNSIZED)
    assert (guessed.scenario.catalogue.video_size_gb, codes(guessed)) == (2, ["video_size_guessed"])
    assert "catalogue.videos" not in guessed.guesses
    assert codes(guessed.changed({"catalogue.video_size_gb": 2})) == []
    sized = guessed.changed(catalogue=FILMS.encode())
    assert (sized.scenario.catalogue.video_size_gb, codes(sized)) == (None, [])
    assert "catalogue.video_size_gb" in set(guessed.guesses) - set(sized.guesses)
    in_videos = Study(preset="street", catalogue=UNSIZED, changes={"cache.size": 2})
    assert (in_videos.scenario.catalogue.video_size_gb, codes(in_videos)) == (None, [])


def test_a_size_that_nothing_gives_is_asked_for_at_once():
    study = Study({"cache": {"size_gb": 4}}, catalogue=UNSIZED)
    assert codes(study) == ["video_size_missing"]
    with pytest.raises(InvalidInputError, match=r"views\.csv has no sizes .* How large is a video"):
        study.equilibrium()


def test_a_preset_beside_a_saved_study_says_what_it_adds(tmp_path):
    Study("street").save(tmp_path / "study.json")
    hybrid = Study(json.loads((tmp_path / "study.json").read_bytes()), preset="small_cells")
    (warning,) = hybrid.warnings
    assert warning.code == "preset_under_study"
    assert all(its in warning.message for its in ("lease=storage", "costs.per_cache"))
    assert "costs.per_cache" in hybrid.guesses


def test_a_files_warning_is_not_repeated_by_the_answer():
    weeks = "".join(
        f"2025-01-{5 + 7 * week:02},Film {week * 2 + rank},{900 - 50 * rank}\n"
        for week in range(4)
        for rank in range(10)
    )
    study = Study(catalogue=f"week,title,views\n{weeks}".encode(), changes={"cache.size": 3})
    for result in study.equilibrium(), study.sweep("cache.size", [2]):
        assert "top_titles_only" in [its.code for its in result.reply["warnings"]]
        assert codes(result).count("top_titles_only") == 1
