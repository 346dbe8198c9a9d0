"""Tables and text as a terminal shows them."""

from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from crabsafe.output.blocks import Heading, Paragraph, Table
from crabsafe.output.formats.terminal import render

WORDS = st.lists(st.text("aé蟹", min_size=1, max_size=60), max_size=4).map(" ".join)


def test_a_table_s_layout():
    table = Table("Catch", ["Area", "Retained catch"], [["蟹 north", "1,200"], ["S", "7"]])
    assert render([table], 18).splitlines() == [
        "Catch",
        "          Retained",
        "Area         catch",
        "------------------",
        "蟹 north     1,200",
        "S                7",
    ]


def test_only_a_terminal_gets_bold():
    blocks = [Heading("OFL"), Paragraph("It is 5 t.")]
    assert render(blocks) == "OFL\n===\nIt is 5 t.\n"
    assert render(blocks, colour=True) == "\x1b[1mOFL\x1b[0m\n===\nIt is 5 t.\n"


def test_a_number_stays_with_its_unit():
    assert render([Paragraph("The OFL is 12 million lb")], 20) == "The OFL is\n12 million lb\n"


def test_a_long_key_is_broken_between_its_words():
    shown = render([Paragraph("model.initial.log_numbers.male_old_shell")], 36)
    assert shown == "model.initial.log_numbers.male_old_\nshell\n"


@given(WORDS, st.lists(WORDS, min_size=4, max_size=4), st.integers(50, 100))
def test_text_fits_the_width_and_none_is_lost(text, cells, width):
    shown = render([Paragraph(text), Table("", cells[:2], [cells[2:]])], width)
    assert max(map(cell_len, shown.splitlines())) <= width
    assert sorted(filter(str.isalpha, shown)) == sorted(filter(str.isalpha, text + "".join(cells)))
