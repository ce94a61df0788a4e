import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import shuffled

import sampipe as sp


@given(st.lists(st.integers(0, 3), min_size=25, max_size=25))
def test_any_grouping_keeps_totals_whatever_the_order(zimbabwe, groups):
    pairs = zip(zimbabwe.names, zimbabwe.roles, groups, strict=True)
    mapping = {name: f"{role}{group}" for name, role, group in pairs if group}
    small = sp.aggregate(zimbabwe, mapping)
    frame = zimbabwe.to_frame().rename(index=mapping, columns=mapping)
    expected = frame.groupby(level=0).sum().T.groupby(level=0).sum().T
    for found in (small, sp.aggregate(shuffled(zimbabwe), mapping)):
        pd.testing.assert_frame_equal(found.to_frame(), expected, check_like=True)
    assert small.gdp() == zimbabwe.gdp()


def test_one_line_maps_activity_and_commodity(zimbabwe, tmp_path):
    (tmp_path / "map.csv").write_text("account,group\nind,goods\ntrn,goods\n")
    small = sp.aggregate(zimbabwe, tmp_path / "map.csv")
    assert small.to_frame().loc["a_goods", "c_goods"] == 17859 + 8263
    assert "hh_rural" in small.history[-1].reason


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"hh_rurl": "hh"}, "Did you mean 'hh_rural'"),
        ({"ind": "goods", "a_ind": "other"}, "'a_ind' is mapped twice"),
        ({"a_ind": "x", "c_ind": "x"}, "mix roles"),
        ({"a_ind": "gov"}, "mix roles"),
    ],
)
def test_faulty_mappings(zimbabwe, mapping, message):
    with pytest.raises(sp.InputError, match=message):
        sp.aggregate(zimbabwe, mapping)
