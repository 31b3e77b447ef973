import pytest

from app.errors import InvalidInputError
from app.schemas.described import ByChoice, descriptions
from app.schemas.scenario.fields import scenario_fields, sections
from app.schemas.scenario.merging import replaced_by
from app.schemas.scenario.scenario import Scenario
from app.schemas.validation import decoded, field_paths, validate


def test_every_field_of_a_scenario_is_described():
    paths = field_paths(Scenario)
    leaves = {path for path in paths if not any(other.startswith(f"{path}.") for other in paths)}
    own = {path.removeprefix("retailers.") for path in leaves if ".catalogue." in path}
    described = {path.replace(".N.", ".") for path in scenario_fields()}
    assert own <= described
    assert {path for path in leaves - described if ".catalogue." not in path} == {"sources"}


@pytest.mark.parametrize("model", sections().values())
def test_a_description_names_only_fields_that_can_be_settled_before_it(model):
    known = descriptions(model)
    for place, its in enumerate(known.values()):
        assert {*its.unless, *its.replaces} <= known.keys()
        needed = [its.when, its.echoed, its.default]
        for field, values in (one for one in needed if isinstance(one, tuple | ByChoice)):
            assert field in list(known)[:place]
            assert set(values) <= set(known[field].choices or ())


@pytest.mark.parametrize("section", sections())
def test_null_is_the_same_as_leaving_a_field_out(section):
    model = sections()[section]
    nullable = (
        name for name in descriptions(model) if name != "placement" and section != "retailers"
    )
    assert validate(model, dict.fromkeys(nullable)) == model()


def test_a_list_sets_the_number_of_videos_beside_a_null():
    scenario = validate(Scenario, {"catalogue": {"videos": None, "sizes_gb": [1, 2]}})
    assert scenario.catalogue.videos == 2


@pytest.mark.parametrize(
    ("path", "gone"),
    [
        ("network.sinr_threshold", {"sinr_threshold_db", "bitrate_mbps", "streams_per_site"}),
        ("network.noise_power_w", {"bandwidth_mhz", "noise_figure_db"}),
        ("network.layout_id", {"site_density", "area_km2"}),
        ("network.site_density", set()),
        ("economics.requests_per_user", {"gb_per_user"}),
        (
            "retailers.3.catalogue.sizes_gb",
            {"video_size_gb", "durations_s", "video_duration_s", "bitrate_mbps"},
        ),
    ],
)
def test_what_a_new_value_drops(path, gone):
    assert set(replaced_by(path)) == gone


@pytest.mark.parametrize("body", [b'{"a": 1, "a": 2}', rb'{"a": 1, "a": 2, "b": "\u003a"}'])
def test_a_repeated_name_is_found_whatever_colons_the_texts_hold(body):
    with pytest.raises(InvalidInputError, match="given twice"):
        decoded(body)
