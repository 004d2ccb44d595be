"""Text that a spreadsheet must not run."""

import pytest

from cdgp.io.labels import guard_cell, unguard_cell


@pytest.mark.parametrize("text", ["=1+1", " =1+1", "\u00a0@x", "\n+1", "\ufeff=1", "\uff1d1", "' =1"])
def test_a_formula_stays_text_behind_any_space(text):
    assert guard_cell(text) == "'" + text and unguard_cell(guard_cell(text)) == text
