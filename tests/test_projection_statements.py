"""What a projection's tables and warnings say of their numbers."""

import pytest
from pytest import approx
from test_projection import HISTORY, project


@pytest.mark.parametrize(
    ("recruitment", "toward", "value", "note"),
    [
        ({}, None, 900, "Estimated, shrunk by 0.5 toward the geometric mean of 2018-2019"),
        ({"value": 500, "keep_estimate": False}, {1: 1012}, 756, "500, shrunk by 0.5 toward 1012"),
    ],
)
def test_shrunk_recruits_have_that_in_their_basis(recruitment, toward, value, note):
    found = project(numbers=HISTORY, recruitment=recruitment, shrink={"year_classes": [2019], "toward": toward})
    first, second = found.tables["assumptions"].query("quantity == 'recruitment'").itertuples()
    assert (first.value, first.note) == (approx(value), note) and "shrunk" not in second.note
