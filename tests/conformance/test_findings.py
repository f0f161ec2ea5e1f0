import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from support.conformance import found, record_of

from midgrey.conformance.check import check
from midgrey.conformance.grey_scale import compare_grey_scale
from midgrey.study.light import parse_chromaticity
from midgrey.study.venue import Display, Room


def test_remedy_gives_the_limit_in_the_unit_of_the_meter():
    keys = {"display": {"peak_luminance": "200 nits"}, "room": {"background_luminance": "5 cd/m²"}}
    finding = found("Background to peak", profile="bt710", **keys)
    assert (finding.status, finding.value, finding.limit) == ("breached", "0.025", "0.15 ± 20 %")
    assert "30 cd/m²" in finding.remedy


def test_the_display_at_fault_is_named_and_outranks_an_unknown_one():
    displays = [{"name": "a", "peak_luminance": 200}, {"name": "b", "peak_luminance": 400}, {"name": "c"}]
    finding = found("Peak luminance", profile="bt710", display=displays)
    assert (finding.status, finding.value) == ("breached", "400 cd/m² (b)")


def test_one_observer_without_a_result_keeps_the_panel_unknown():
    finding = found("Normal visual acuity", observer={"acuity": None})
    assert (finding.status, finding.value) == ("unknown", "not known (O15)")


def test_observers_who_counted_replace_those_planned():
    statuses = {each.item: each.status for each in check(record_of(), voters=14).findings}
    assert statuses["Observers"] == "breached"


def test_a_panel_shared_between_displays_is_counted_for_each():
    keys = {"display": [{"name": "a"}, {"name": "b"}], "panel": {"observers": 20, "displays": "one"}}
    assert found("Observers", **keys).value == "10 planned"


def test_a_purpose_left_unstated_does_not_make_a_recommended_method_a_breach():
    assert found("Method", profile="bt710", method="dsis").status == "met"
    assert found("Purpose of the test", profile="bt710", method="dsis").status == "unknown"
    assert found("Method", profile="bt710", method="acr").status == "breached"


def test_flat_panel_rules_leave_a_tube_alone():
    findings = check(record_of(profile="bt710", display={"technology": "CRT"})).findings
    assert not [each for each in findings if each.clause.startswith("BT.2022")]


def test_contrast_needs_the_rooms_light():
    dark = {"peak_luminance": 100, "black_luminance": 0.5}
    item = "Contrast ratio, black to white"
    assert found(item, profile="bt2022-lab", display=dark).status == "unknown"
    assert found(item, profile="bt2022-lab", display=dark | {"inactive_luminance": 1}).value == "0.015"


def test_grey_scale_is_held_against_the_curve_through_its_own_ends():
    middle = compare_grey_scale([0.1, 1, 2, 3, 4, 23.76539, 30, 40, 50, 60, 100])[5]
    assert (middle.expected, middle.error) == pytest.approx((21.6049, 0.1), abs=1e-4)


@given(st.floats(50, 1000), st.floats(0, 2))
def test_a_bt1886_display_has_no_error(white, black):
    k = white ** (1 / 2.4) - black ** (1 / 2.4)
    measured = [k**2.4 * (level / 10 + black ** (1 / 2.4) / k) ** 2.4 for level in range(11)]
    assert max(abs(level.error) for level in compare_grey_scale(measured)[1:]) < 1e-9


def test_colour_temperature_agrees_with_illuminant_a():
    lamp, published = parse_chromaticity("2856 K"), parse_chromaticity([0.44757, 0.40745])
    assert (lamp.u, lamp.v) == pytest.approx((published.u, published.v), abs=3e-4)


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        (Display, {"peak_luminance": "200 lux"}),
        (Display, {"peak_luminance": 0}),
        (Display, {"peak_luminance": float("nan")}),
        (Display, {"peak_luminance": True}),
        (Display, {"peak_luminance": 1, "black_luminance": 100}),
        (Display, {"contrast": "0:0"}),
        (Display, {"grey_scale": [0, 50, 100]}),
        (Display, {"grey_scale": list(range(11, 0, -1))}),
        (Display, {"make": " "}),
        (Room, {"illuminance": -1}),
        (Room, {"background_chromaticity": "warm"}),
    ],
)
def test_impossible_measurements_are_refused(table, keys):
    with pytest.raises(ValidationError):
        table.model_validate(keys)


def test_conformance_is_claimed_only_when_everything_is_known_and_met():
    keys = {"display": {"make": "Acme", "model": "M1", "diagonal": "55in"}}
    assert "not everything is known" in check(record_of(**keys)).verdict
    assert "meets every requirement" in check(record_of(observer={}, **keys)).verdict
