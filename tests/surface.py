"""What programs can rely on. `python -m tests.surface > tests/released_surface.json` records a release."""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import re
import tempfile

import bubbledash as bd
from bubbledash.analytics.example import example_panel
from bubbledash.cli import main
from bubbledash.methods.downloads import all_downloads
from bubbledash.settings import Settings, as_text
from bubbledash.web.app import create_app
from bubbledash.web.framework.page import all_pages

PRICES = example_panel().frame.iloc[:70, :8].rename(columns={"AK": "<b>AK</b>"})
QUICK = {"replications": 19}
RESULTS = {
    "date_stamp": lambda: bd.date_stamp(PRICES, **QUICK),
    "panel_gsadf": lambda: bd.panel_gsadf(PRICES, **QUICK),
    "robustness": lambda: bd.robustness(PRICES.iloc[:, 0], **QUICK),
    "critical_values": lambda: bd.critical_values(50, **QUICK),
    "decompose": lambda: bd.decompose(PRICES, "panic", 1, **QUICK),
    "factor_components": lambda: bd.factor_components(PRICES, "panic", 1),
    "cluster": lambda: bd.cluster(PRICES, 2, **QUICK),
    "rolling_clusters": lambda: bd.rolling_clusters(PRICES, 2),
    "long_memory": lambda: bd.long_memory(PRICES.iloc[:, :2], quantiles="normal", breaks=0),
    "fundamentals": lambda: bd.fundamentals(bd.fundamentals_example(), **QUICK),
    "psy_ivx": lambda: bd.psy_ivx(bd.fundamentals_example().only(["Boston"]), **QUICK),
    "valuation": lambda: bd.valuation(bd.fundamentals_example()),
    "explain_booms": lambda: bd.explain_booms(bd.fundamentals_example().only(["Boston"])),
}
_DOWNLOADS = {"map": ("status", "counts", "history", "episodes"), "comparison": ("periods", "agreement")}


def names():
    """Each public name with its members. An argument that can be given by place carries its number."""
    modules = {"": bd, "simulate.": bd.simulate, "transforms.": bd.transforms}
    for prefix, module in modules.items():
        for name in getattr(module, "__all__", None) or _own_functions(module):
            yield prefix + name, _members(getattr(module, name))


def _own_functions(module):
    found = inspect.getmembers(module, inspect.isfunction)
    return [name for name, each in found if each.__module__ == module.__name__ and name[0] != "_"]


def _members(thing):
    if inspect.isfunction(thing):
        return [
            f"{place}:{name}" if each.kind is each.POSITIONAL_OR_KEYWORD else name
            for place, (name, each) in enumerate(inspect.signature(thing).parameters.items())
            if each.kind is not each.VAR_KEYWORD
        ]
    if not inspect.isclass(thing):
        return []
    own = [name for kind in thing.__mro__ if kind.__module__.startswith("bubbledash") for name in vars(kind)]
    if dataclasses.is_dataclass(thing):
        own += [field.name for field in dataclasses.fields(thing)]
    if issubclass(thing, Settings):
        own += thing.model_fields
        own += [f"{name}={as_text(choice)}" for name in thing.model_fields for choice in thing.choices(name)]
    return sorted({name for name in own if name[0] != "_"})


def _help(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*words, "--help"])
    return text.getvalue()


def flags():
    for command in re.findall(r"^    ([a-z-]+)\s", _help(), re.MULTILINE):
        yield command, sorted(set(re.findall(r"^  (--[a-z-]+)", _help(command), re.MULTILINE)))


def routes():
    server = create_app().server
    yield "pages", sorted(all_pages())
    yield "downloads", sorted(all_downloads())
    own = (rule.rule for rule in server.url_map.iter_rules() if not rule.rule.startswith(("/_", "/assets")))
    yield "rules", sorted({re.sub(r"<[^>]*>", "*", rule) for rule in own})


def columns():
    for function, run in RESULTS.items():
        for name, table in run().tables().items():
            yield f"{function}.{name}", [str(each) for each in (*table.index.names, *table.columns) if each]
    client = create_app().server.test_client()
    for download, tables in _DOWNLOADS.items():
        for table in tables:
            address = f"/download/{download}.csv?table={table}&only=CA;FL;NV;TX&end=2005&series=CA"
            while (reply := client.get(address)).status_code == 409 and "not ready" in reply.text:
                pass
            yield f"{download}.{table}", reply.text.lstrip("\ufeff").splitlines()[0].split(",")


PARTS = {part.__name__: part for part in (names, flags, routes, columns)}

if __name__ == "__main__":
    os.environ.update(BUBBLEDASH_HOME=tempfile.mkdtemp(), BUBBLEDASH_PRECOMPUTE="no")
    lines = [
        f"{json.dumps(f'{part} {name}')}: {json.dumps(members)}"
        for part, listing in PARTS.items()
        for name, members in listing()
    ]
    print("{\n" + ",\n".join(lines) + "\n}")
