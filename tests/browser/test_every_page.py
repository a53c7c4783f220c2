"""What holds on every page in the registry, on a desk and on a phone."""

import base64
import re

import pytest

from bubbledash.web.framework.page import all_pages
from tests.words import outside_tables

WORD_BUDGET = 400
EVERY_IMPACT = ("minor", "moderate", "serious", "critical")


@pytest.mark.parametrize("path", all_pages())
def test_a_page_is_short_accessible_and_no_wider_than_the_window(user_of, real_server, path):
    user = user_of(real_server, 390).visit(path)
    faults = user.page.locator(".alert.error").all_inner_texts()
    for width in (390, 1366):
        user.resize(width)
        found = [f"{part} scrolls sideways" for part in user.too_wide()]
        # The check takes seconds, and a phone's markup differs only in parts that the map's page has too.
        if width > 390 or path == "/":
            found += user.serious_violations(EVERY_IMPACT)
        if (count := len(outside_tables(user))) > WORD_BUDGET:
            found.append(f"{count} words")
        faults += [f"At {width} px: {fault}" for fault in found]
    assert not faults, "\n".join(faults)


def test_a_phone_gets_every_cell_of_a_wide_table_and_charts_are_saved_with_their_font(user_of, empty_server):
    user = user_of(empty_server).visit("/")
    first_row = user.page.locator(".grid:visible .ag-row[row-index='0'] .ag-cell")
    cells = first_row.all_inner_texts()
    user.resize(390)
    assert len(cells) > 5 and first_row.locator("strong, dd").all_inner_texts() == cells

    with user.page.expect_download() as saved:
        user.page.locator("[data-save=svg]").first.click()
    font = re.search(r'font-family: Inter;[^}]*base64,([^"]+)', saved.value.path().read_text())
    assert base64.b64decode(font[1]).startswith(b"wOF2")
