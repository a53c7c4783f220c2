import copy
import io
import json
import zipfile

import pandas as pd

import bubbledash as bd
from bubbledash.notes import Note, grave, grave_notes
from bubbledash.services import disk
from bubbledash.services.jobs import codec

FRAME = pd.DataFrame({"Oslo": [1.0, 2.0]}, pd.period_range("2001Q1", periods=2, freq="Q"))
NOTES = (grave("Any words.", "not-prices", "value"), Note("These are price levels."))


def labelled(notes):
    return [(str(note), note.labels) for note in notes]


def test_labels_survive_the_cache_the_library_and_a_copy():
    panel = bd.Panel(FRAME, notes=NOTES)
    for again in (
        codec.decode(codec.encode(panel)),
        disk.unpack_panel(disk.pack_panel(panel)),
        copy.deepcopy(panel),
    ):
        assert labelled(again.notes) == labelled(NOTES)
        assert grave_notes(again.notes) == ["Any words."]


def test_a_note_is_a_string_and_a_string_becomes_a_note():
    (note,) = bd.Panel(FRAME, notes=("Plain.",)).notes
    assert isinstance(note, str) and json.dumps(note) == '"Plain."' and note.gravity == "info"


def test_notes_stored_as_text_alone_keep_their_gravity():
    texts = ["These values appear to be growth rates, not price levels.", "The sheet 'A' was read."]
    old = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(disk.pack_panel(bd.Panel(FRAME, notes=texts)))) as new:
        description = json.loads(new.read("panel.json"))
        del description["note_labels"]
        with zipfile.ZipFile(old, "w") as archive:
            archive.writestr("panel.json", json.dumps(description))
            archive.writestr("values.npy", new.read("values.npy"))
    notes = disk.unpack_panel(old.getvalue()).notes
    assert list(notes) == texts and grave_notes(notes) == texts[:1]


def test_prices_that_may_hold_inflation_get_a_grave_note():
    (note,) = grave_notes(bd.prepare(FRAME).notes)
    assert (note.kind, note.audience, note.setting) == ("inflation", "everyone", "country")
