import pytest
from hypothesis import given
from hypothesis import strategies as st

from crabsafe.seasons import Season, parse_season, parse_years

years = st.integers(1900, 2200)


@given(years, st.sampled_from(["{a}", "{a}/{b}", "{a}/{c}", "{a}-{c}", "{a}–{c}", " {a} / {c} "]))
def test_every_spelling_names_the_starting_year(year, form):
    assert parse_season(form.format(a=year, b=year + 1, c=str(year + 1)[2:])).year == year


@given(st.sets(years, min_size=1), st.booleans())
def test_printed_ranges_read_back(chosen, calendar):
    assert parse_years(Season(2000, calendar).span(chosen)) == tuple(sorted(chosen))


def test_a_hyphen_can_join_and_spell_seasons():
    assert parse_years("1998-99-2000-01") == parse_years("1998/99–2000/01") == (1998, 1999, 2000)


@pytest.mark.parametrize(
    "text", ["Feb-01", "2001-02-01", "1/2/2001", "36923", "2001-02-01 00:00:00"]
)
def test_a_season_that_excel_made_a_date(text):
    with pytest.raises(ValueError, match="Excel"):
        parse_season(text)


@pytest.mark.parametrize("text", ["1999/01", "99/00", "1995-1990", "1990-1995, 1993", "0001-9999"])
def test_bad_years(text):
    with pytest.raises(ValueError):
        parse_years(text)
