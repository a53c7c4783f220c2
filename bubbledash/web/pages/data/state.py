"""What the Data page's query says: which upload or dataset is open, and the changes not yet saved."""

import json
from dataclasses import dataclass, field
from typing import Any

from bubbledash.errors import SettingsError
from bubbledash.panel import Panel
from bubbledash.readers import ReadOptions
from bubbledash.services.library.datasets import KINDS, MAX_NAME, as_chosen, kind_of
from bubbledash.services.library.release_matching import Match
from bubbledash.web.framework.view import View

PATH = "/data"
# The recipe has a `frequency` too, so the reader's options take a prefix.
READ = {name: f"read_{name}" for name in ReadOptions.model_fields}
SEPARATE = "separate"
CHOOSING = ("input", "use", "money")
EDITS = ("into", "name", "kind", "regions", "fix", "fix_to", "deleting", "sharing", *CHOOSING)
CLOSED: dict[str, Any] = dict.fromkeys(("draft", "show", "then", *READ.values(), *EDITS))


def read_options(view: View) -> ReadOptions:
    return ReadOptions.from_query({name: view.get(key) for name, key in READ.items()})


@dataclass(frozen=True)
class Opened:
    """An upload or a dataset, with what it would be saved as if the user changed nothing."""

    as_read: Panel
    name: str
    kind: str
    corrections: dict[str, str]
    traits: dict[str, str] = field(default_factory=dict)


def matches(view: View) -> list[Match]:
    """Return the datasets that the open upload may be a release of."""
    draft, options = view.get("draft"), read_options(view)
    return view.remember(("matches", draft, options), lambda: view.workspace.uploads.matches(draft, options))


def destination(view: View) -> str | None:
    """Return the id of the dataset that the open upload will join, SEPARATE, or None until the user says."""
    if chosen := view.get("into"):
        return str(chosen)
    likeliest = next(iter(matches(view)), None)
    if likeliest is None or likeliest.held:
        return SEPARATE
    return likeliest.dataset.id if likeliest.sure else None


def opened(view: View) -> Opened:
    if draft := view.get("draft"):
        panel = view.workspace.uploads.read(draft, read_options(view)).panel
        if (into := destination(view)) in (None, SEPARATE):
            picked = [view.get(READ[name]) for name in ("sheet", "value")]
            name = ", ".join(filter(None, [panel.provenance.name, *picked]))[:MAX_NAME].strip()
            return Opened(panel, name or "Upload", kind_of(panel), {})
        dataset = view.workspace.dataset(str(into))
    else:
        dataset = view.workspace.dataset(view.get("show", ""))
        panel = view.workspace.panel_as_read(dataset.pinned)
    kind = dataset.kind if dataset.kind in KINDS else "unknown"
    return Opened(panel, dataset.name, kind, dict(dataset.corrections), dict(dataset.traits))


def chosen_kind(view: View, found: Opened) -> str:
    return view.choice("kind", [found.kind, *KINDS])


def chosen_corrections(view: View, found: Opened) -> dict[str, str]:
    try:
        given = json.loads(view.get("regions")) if view.get("regions") else found.corrections
        return {str(series): str(code) for series, code in given.items()}
    except (ValueError, AttributeError):
        raise SettingsError(
            "The corrections of regions in the address cannot be read. Open the dataset again."
        ) from None


def chosen_panel(view: View, found: Opened) -> Panel:
    return as_chosen(found.as_read, found.name, found.kind, chosen_corrections(view, found), found.traits)
