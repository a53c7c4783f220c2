"""Notes on which measure, sheet or version of the prices was read."""

from bubbledash.notes import Note
from bubbledash.wording import in_words

NO_PRICE = "No measure is labelled as a house price."
_MOST_OFFERED = 4


def choice_note(
    option: str, what: str, chosen: str, offered: list[str], rivals: tuple[str, ...], doubt: str = ""
) -> Note:
    """Return the note that says which measure or sheet was read, and what else there is.

    `doubt` says why the `rivals` could be meant, if not for a close call.
    """
    text = f"The {what} '{chosen}' was read."
    others = [name for name in dict.fromkeys([*rivals, *offered]) if name != chosen]
    if len(others) > _MOST_OFFERED + 1:
        # The choice that joins the sheets must not be among those that are only counted.
        others.sort(key=lambda name: name != f"All {what}s")
    if rivals:
        text += f" {doubt or 'It was a close call.'}"
    if others:
        text += f" You can choose {in_words(others, last='or', quote=True, most=_MOST_OFFERED)} instead."
    return Note(text, "choice", "caution" if rivals else "info", setting=option)


def version_note(name: str, prices: str) -> Note:
    """Return the note on a measure or sheet that was found to be the real or the nominal version of its series."""
    if prices == "real":
        return Note(f"'{name}' was taken to be real prices: the version with inflation taken out.", "version")
    return Note(
        f"'{name}' was taken to be nominal prices: the version that still holds inflation.", "version"
    )
