"""The base of every settings object: at once a cache key, a URL query, flags and a record."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from bubbledash.errors import SettingsError

AUTOMATIC = "auto"
Function = TypeVar("Function", bound=Callable[..., Any])


def option(
    default: Any, label: str, explanation: str, *, choices: Mapping[Any, str] | None = None, **bounds: Any
) -> Any:
    """A settings field. Forms and `--help` show its label, explanation and named choices."""
    named: Any = {"choices": [[value, text] for value, text in choices.items()]} if choices else None
    return Field(default, title=label, description=explanation, json_schema_extra=named, **bounds)


def as_text(value: Any) -> str:
    """A setting's value as it is written in a URL or a flag."""
    if value is None:
        return AUTOMATIC
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value)


class Settings(BaseModel):
    """Frozen, validated settings. A subclass with a `preset` field lists its bundles in `PRESETS`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    PRESETS: ClassVar[Mapping[str, Mapping[str, Any]]] = {}

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise SettingsError(self._explain(error, values)) from None

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, values: dict[str, Any]) -> dict[str, Any]:
        given = {name: cls._plain(name, value) for name, value in values.items()}
        return {**cls.PRESETS.get(str(given.get("preset")), {}), **given}

    @classmethod
    def _plain(cls, name: str, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if not isinstance(value, str) or name not in cls.model_fields:
            return value
        named = {as_text(choice): choice for choice in cls.choices(name)}
        return named.get(value, None if value == AUTOMATIC else value)

    @classmethod
    def _explain(cls, error: ValidationError, values: Mapping[str, Any]) -> str:
        problem = error.errors()[0]
        reason = problem["msg"].removeprefix("Value error, ")
        if not problem["loc"]:
            return reason
        name = str(problem["loc"][0])
        if name not in cls.model_fields:
            return f"There is no setting '{name}'. The settings are: {', '.join(cls.model_fields)}."
        label = cls.model_fields[name].title or name
        named = label if label.lower() == name else f"{label} ({name})"
        reason = reason.replace("Input should", "it should").split(", unable to")[0]
        return f"{named} cannot be {values.get(name)!r}: {reason}."

    @classmethod
    def choices(cls, name: str) -> dict[Any, str]:
        """The named values of a field, or nothing if it is free."""
        extra: Any = cls.model_fields[name].json_schema_extra or {}
        return dict(extra.get("choices", ()))

    @classmethod
    def from_query(cls, query: Mapping[str, Any]) -> Self:
        """Settings from text values. Other keys and blank values are passed over."""
        return cls(**{name: query[name] for name in cls.model_fields if query.get(name) not in (None, "")})

    @classmethod
    def given(cls, preset: str | None = None, **values: Any) -> Self:
        """From a public function's arguments, where `preset=None` means the default."""
        return cls(preset=preset, **values) if preset else cls(**values)

    def changes(self) -> dict[str, Any]:
        """The fewest arguments that rebuild these settings: the preset, and what differs from it."""
        values = dict(self)
        preset = values.get("preset")
        baseline = {name: field.default for name, field in type(self).model_fields.items()}
        baseline.update(self.PRESETS.get(str(preset), {}))
        return {name: value for name, value in values.items() if value != baseline[name]}

    def to_query(self) -> dict[str, str]:
        return {name: as_text(value) for name, value in self.changes().items()}

    def replace(self, **changes: Any) -> Self:
        return type(self)(**{**dict(self), **changes})


def takes(kind: type[Settings]) -> Callable[[Function], Function]:
    """Return a decorator that puts the fields of `kind` in place of `**settings`, for `help` and `inspect`.

    The docstring's Parameters section gains an entry for each field that it does not describe itself.
    """

    def decorate(function: Function) -> Function:
        signature, fields = inspect.signature(function), kind.model_fields
        named = {name: own for name, own in signature.parameters.items() if own.kind is not own.VAR_KEYWORD}
        for name, spec in fields.items():
            own = named.get(name) or inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
            # None stands for "not given" there, so that a preset can supply the value.
            if own.default is None:
                named[name] = own.replace(default=spec.default, annotation=spec.annotation)
        text = inspect.cleandoc(function.__doc__ or "")
        entries = "".join(
            _entry(kind, name, named[name].default) for name in fields if f"\n{name} :" not in text
        )
        function.__doc__ = text.replace("\n\nReturns\n", f"{entries}\n\nReturns\n", 1)
        function.__signature__ = signature.replace(parameters=list(named.values()))  # type: ignore[attr-defined]
        return function

    return decorate


def _entry(kind: type[Settings], name: str, default: Any) -> str:
    choices = ", ".join(repr(choice) for choice in kind.choices(name))
    meaning = (
        f"{kind.model_fields[name].description} One of: {choices}."
        if choices
        else kind.model_fields[name].description
    )
    return f"\n{name} : default {default!r}\n{textwrap.indent(textwrap.fill(str(meaning), 100), '    ')}"
