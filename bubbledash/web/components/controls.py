"""Controls that each edit one name in the URL's query."""

from collections.abc import Iterable, Mapping
from typing import Any

from dash import dcc, html

from bubbledash.settings import Settings, as_text
from bubbledash.web.components.text import flat, view_button
from bubbledash.web.framework.view import View

CHOOSE = "Choose…"
_SEARCH_FROM = 12


def toolbar(*controls: Any) -> html.Div:
    return html.Div(flat(*controls), className="toolbar")


def choice_control(
    view: View,
    name: str,
    label: str,
    choices: Mapping[str, str],
    default: str | None = None,
    *,
    hint: str = "",
    clears: Iterable[str] = (),
    wide: bool = False,
) -> html.Div:
    """Return a drop-down list. Choosing also removes the names in `clears` from the URL."""
    default = next(iter(choices)) if default is None else default
    value = view.for_control(name) or default
    # A value typed into the URL stays in sight, even a wrong one, beside the error that it causes.
    options = [
        {"value": key, "label": text} for key, text in {**choices, value: choices.get(value, value)}.items()
    ]
    return field(name, label, dropdown(name, options, value), default, hint, clears, wide)


def dropdown(name: str, options: list[dict[str, str]], value: str, placeholder: str = CHOOSE) -> dcc.Dropdown:
    searchable = len(options) > _SEARCH_FROM
    return dcc.Dropdown(
        options,
        value or None,
        id={"control": name},
        clearable=False,
        searchable=searchable,
        maxHeight=340,
        placeholder=placeholder,
    )


def text_control(
    view: View, name: str, label: str, placeholder: str = "Automatic", *, hint: str = ""
) -> html.Div:
    """Return a box for a number or a period. It applies on Enter, or on leaving it; blank means the default."""
    value = view.for_control(name) or ""
    box = dcc.Input(
        value, "text", debounce=True, placeholder=placeholder, autoComplete="off", id={"control": name}
    )
    return field(name, label, box, "", hint)


def segmented(
    view: View,
    name: str,
    label: str,
    choices: Mapping[str, str],
    *,
    hint: str = "",
    chosen: str | None = None,
    clears: Iterable[str] = (),
) -> html.Fieldset:
    """Return a few choices side by side, the first by default. With `chosen`, the page decides the default."""
    default = None if chosen else next(iter(choices))
    buttons = [
        view_button(text, {**dict.fromkeys(clears), name: None if key == default else key}, "")
        for key, text in choices.items()
    ]
    for key, button in zip(choices, buttons, strict=True):
        setattr(button, "aria-pressed", str(key == (chosen or view.get(name, default))).lower())
    explanation = html.Span(hint, className="hint") if hint else None
    parts = [html.Legend(label, className="label"), html.Div(buttons), explanation]
    return html.Fieldset(parts, className="field segmented", **{"data-control": name, "aria-label": label})


def field(
    name: str,
    label: str,
    control: Any,
    default: str,
    hint: str = "",
    clears: Iterable[str] = (),
    wide: bool = False,
) -> html.Div:
    data = {
        "data-control": name,
        "data-default": default,
        "data-clears": " ".join(clears),
        "aria-label": label,
    }
    labelled = html.Label([html.Span(label, className="label"), control])
    explanation = html.Span(hint, className="hint") if hint else None
    return html.Div(
        [labelled, explanation], className="field wide" if wide else "field", role="group", **data
    )


def setting_controls(view: View, kind: type[Settings], *names: str, hints: bool = True) -> list[html.Div]:
    """Return a control for each named field of a settings class, labelled and explained by the class."""
    preset = kind.PRESETS.get(view.get("preset", ""), {}) if kind.PRESETS else {}
    controls = []
    for name in names:
        spec = kind.model_fields[name]
        default, label = preset.get(name, spec.default), spec.title or name
        hint = (spec.description or "") if hints else ""
        choices = {as_text(value): text for value, text in kind.choices(name).items()}
        if isinstance(default, bool):
            choices = choices or {"no": "No", "yes": "Yes"}
        if choices:
            automatic = {as_text(None): "Automatic"} if spec.default is None else {}
            clears = [other for other in kind.model_fields if other != name] if name == "preset" else []
            control = choice_control(
                view, name, label, automatic | choices, as_text(default), hint=hint, clears=clears
            )
        else:
            control = text_control(
                view, name, label, "Automatic" if default is None else str(default), hint=hint
            )
        controls.append(control)
    return controls
