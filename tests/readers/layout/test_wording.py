"""Labels that mislead: places inside sentences or named like measures, and measures that are not named as prices."""

import bz2

import pytest

from bubbledash.readers import ReadOptions, read_files
from bubbledash.readers.publishers.catalogue import SOURCES
from tests.readers.samples import QUARTERS, UK, Q, along, check, each, level, read, text, workbook


def wide(names):
    return text([["Date", *names], *([q, *(level(n, t) for n in range(len(names)))] for t, q in Q)])


@pytest.mark.parametrize(
    "form",
    [
        "venda_{}",
        "tab3_{}",
        "{}_vk",
        "HPI {}",
        "{} price",
        "House price index for {}",
        "Average price in {} (£)",
        "Precio de la vivienda en {}",
        "Series A: {}",
        "Kaufpreise {} Eigentumswohnungen",
    ],
)
def test_words_that_all_labels_share_are_dropped(form):
    names = [form.format(name) for name in UK]
    check(wide(names), UK, QUARTERS)
    check(
        text([["Date", "Region", "Value"], *([q, names[n], level(n, t)] for t, q in Q for n in range(3))]),
        UK,
        QUARTERS,
    )


@pytest.mark.parametrize("form", ["venda_{}", "{} - Index", "Preço {}"])
def test_words_that_all_sheets_share_are_dropped(form):
    sheets = {
        form.format(name): [["Mês", "Preço"], *([str(q), level(n, t)] for t, q in Q)]
        for n, name in enumerate(UK)
    }
    check(workbook(sheets), UK, QUARTERS, sheet="All sheets")


@pytest.mark.parametrize(
    "names",
    [
        ["North East", "North West", "North Wales"],
        ["san_diego", "san_jose", "san_mateo"],
        ["Adams County", "Ohio County", "Price County"],
        ["adams_county", "ohio_county", "lake_county"],
        ["Abilene, TX", "Austin, TX", "Waco, TX"],
        ["Index 1", "Index 2", "Index 3"],
        ["DV_ENC", "DV_MT", "DV_NE"],
        ["Newcastle upon Tyne", "Stoke in Trent", "Barrow in Furness"],
    ],
)
def test_words_that_belong_to_the_names_stay(names):
    check(wide(names), names, QUARTERS)


def test_a_state_stays_with_its_metro_inside_a_sentence():
    names = ["Abilene, TX", "Akron, OH", "Albany, NY"]
    check(wide([f"House Price Index for {name}" for name in names]), names, QUARTERS)


@pytest.mark.parametrize(
    ("form", "odd"),
    [
        (
            "Indice des prix - {place} - {kind} - Base 100 en 2015 - Série {adjusted}",
            "Indice des prix (neufs) – Brut",
        ),
        ("{place} | {kind} | price index | {adjusted}", "Price index | brute"),
        ("Price index of {kind} in {place}, {adjusted}", None),
        ("House price index, {kind}, {place}, {adjusted}", None),
    ],
)
def test_a_place_inside_a_sentence(form, odd):
    rows = [["Label", *map(str, QUARTERS)]]
    for n, place in enumerate(UK):
        for other, (kind, adjusted) in enumerate(
            [("maisons", "CVS"), ("maisons", "brute"), ("flats", "CVS"), ("flats", "brute")]
        ):
            rows.append(
                [form.format(place=place, kind=kind, adjusted=adjusted), *(level(n, t, other) for t, _ in Q)]
            )
    if odd:
        rows.append([odd, *along(level, 7, QUARTERS)])
    check(text(rows), UK, QUARTERS, value="maisons CVS")
    assert list(read(text(rows)).frame) == UK


@pytest.mark.parametrize(
    "names",
    [
        ["Elmford", "Ratio Park", "Rents Green", "Change End"],
        ["Index Hill", "Price Town", "Stock Cross", "Oakley", "Cost Bridge"],
        ["Elmford", "Ratio Park", "Income Falls"],
    ],
)
def test_places_named_like_measures(names):
    check(wide(names), names, QUARTERS)
    rows = ([q, name, level(n, t), 900 + t * 97 % 450] for t, q in Q for n, name in enumerate(names))
    check(text([["Date", "Town", "Index", "Sales"], *rows]), names, QUARTERS)


def test_measures_that_move_like_places_are_still_measures():
    names = ["Elmford", "Oakley", "Household income", "Consumer prices", "Median rent"]
    check(wide(names), names[:2], QUARTERS)


def rent(place, t):
    return 330 + 25 * place + 5 * t


@pytest.mark.parametrize("places", [UK, UK[:1]])
@pytest.mark.parametrize("rent_first", [False, True])
@pytest.mark.parametrize(
    ("counted", "rented"),
    [("Active Bonds", "Median Rent"), ("Contratos", "Alquiler medio"), ("Fälle", "Mittlere Miete")],
)
def test_a_rent_is_read_before_a_smooth_count_and_the_choice_is_open(counted, rented, rent_first, places):
    order = -1 if rent_first else 1
    rows = [
        [q, name, *[41_000 + 900 * n + 83 * t, rent(n, t)][::order]]
        for t, q in Q
        for n, name in enumerate(places)
    ]
    data = text([["Date", "Area", *[counted, rented][::order]], *rows])
    reading = read_files([("bonds.csv", data)])
    assert reading.panel.frame.iloc[-1].tolist() == [rent(n, 15) for n in range(len(places))]
    assert reading.close_calls == {"value": (rented, counted)}
    [caution] = [note for note in reading.panel.notes if note.gravity == "caution"]
    assert f"'{counted}'" in caution
    answered = read_files([("bonds.csv", data)], ReadOptions(value=rented))
    assert not answered.close_calls
    assert all(note.gravity == "info" for note in answered.panel.notes)


def test_a_labelled_price_raises_no_question():
    rows = [[q, name, 41_000 + 83 * t, rent(n, t), level(n, t)] for t, q in Q for n, name in enumerate(UK)]
    reading = read_files([("a.csv", text([["Date", "Area", "Bonds", "Rent", "Price"], *rows]))])
    assert (reading.chosen["value"], reading.close_calls) == ("Price", {})


@pytest.mark.parametrize(
    ("heading", "before", "after", "gravity"),
    [
        ("is_estimate", "False", "True", "info"),
        ("geschätzt", "nein", "ja", "info"),
        ("imputed", "N", "Y", "info"),
        ("stage", "Final", "Provisional", "info"),
        ("deflated", "no", "yes", "caution"),
        ("basis", "2010=100", "2015=100", "caution"),
    ],
)
def test_a_label_that_changes_is_noted_once_by_its_column(heading, before, after, gravity):
    rows = [[q, name, level(n, t), after if t > 12 else before] for n, name in enumerate(UK) for t, q in Q]
    [note] = check(text([["Date", "Region", "Index", heading], *rows]), UK, QUARTERS).notes
    assert (f"'{heading}'" in note, note.gravity) == (True, gravity)


def test_like_notes_on_many_sheets_are_said_once():
    def sheet(n):
        rows = [[str(q), "see note" if t == n + 1 else level(n, t), 900 + t * 97 % 450] for t, q in Q]
        return [["Date", "Index", "Sales"][: 3 if n else 2], *(row[: 3 if n else 2] for row in rows)]

    notes = read(
        workbook({f"Town {letter}": sheet(n) for n, letter in enumerate("ABCDEFGHIJ")}), sheet="All sheets"
    ).notes
    for said in ("Left blank", "The measure 'Index' was read"):
        assert sum(said in note for note in notes) == 1, notes


@pytest.mark.parametrize("strength", [1, 5, 9])
def test_bzip2_at_any_level(strength):
    check(bz2.compress(text([["Date", *UK], *([q, *each(level, t)] for t, q in Q)]), strength), UK, QUARTERS)


def test_publishers_file_names_in_any_case():
    names = [(source, name) for source in SOURCES for name in source.urls]
    assert "MORTGAGE30US.csv" in dict(names).values()
    assert all(source.recognises(name.lower()) and source.recognises(name.upper()) for source, name in names)
