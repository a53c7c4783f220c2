"""What programs can rely on. `python -m tests.surface > tests/released_surface.json` records a release."""

import contextlib
import csv
import dataclasses
import inspect
import io
import itertools
import json
import os
import re
import tempfile
from pathlib import Path
from unittest import mock

import bubbledash as bd
from bubbledash.analytics.example import example_panel
from bubbledash.cli import main
from bubbledash.settings import Settings, as_text
from bubbledash.web.app import create_app
from bubbledash.web.framework.page import all_pages

PRICES = example_panel().frame.iloc[:70, :8].rename(columns={"AK": "<b>AK</b>"})
LONG = example_panel().frame[["CA", "FL", "NV", "TX", "OH", "NY", "AZ", "WA"]].iloc[:130]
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
    "monitor": lambda: bd.monitor(LONG, **QUICK),
    "track_record": lambda: bd.track_record(bd.monitor(LONG, **QUICK)),
    "release_changes": lambda: bd.release_changes(LONG.iloc[:-4], LONG, **QUICK),
    "alarms": lambda: bd.alarms(PRICES),
}
_DOWNLOADS = {"map": ("status", "counts", "history", "episodes"), "comparison": ("periods", "agreement")}
_ON_EXAMPLE_INPUTS = ("valuation", "booms", "psy-ivx", "fundamentals")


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


def _run(*words):
    """Return what a command prints, on stdout and on stderr."""
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as err,
        contextlib.suppress(SystemExit),
    ):
        main(words)
    return out.getvalue(), err.getvalue()


def _json(*words):
    out, err = _run(*words, "--json")
    assert out, err
    return json.loads(out)


def flags(*parent):
    for command in re.findall(r"^    ([a-z-]+)\s", _run(*parent, "--help")[0], re.MULTILINE):
        words = (*parent, command)
        found = re.findall(r"^  (--[a-z0-9-]+)", _run(*words, "--help")[0], re.MULTILINE)
        yield " ".join(words), sorted(set(found))
        yield from flags(*words)


def _choices(refusal):
    return sorted(re.search(r"Choose from: ([^.]+)", refusal)[1].split(", "))


def _spelled_out(rule):
    """Return a rule's addresses: one for each choice that it lists, with a star for any other part."""
    parts = []
    for part in re.split(r"(<[^>]*>)", rule):
        listed = re.match(r"<any\((.*)\)", part)
        parts.append(listed[1].split(", ") if listed else ["*" if part.startswith("<") else part])
    return map("".join, itertools.product(*parts))


def routes():
    client = create_app().server.test_client()
    yield "pages", sorted(all_pages())
    yield "downloads", _choices(_run("export", "?")[1])
    yield "layers", _choices(client.get("/download/briefing.html?layer=?").text)
    # Only this mode has the routes that sign in and out.
    with mock.patch.dict(os.environ, BUBBLEDASH_ACCESS="users"):
        rules = create_app().server.url_map.iter_rules()
    own = [rule for rule in rules if not rule.rule.startswith(("/_", "/assets"))]
    yield "rules", sorted({re.sub(r"<[^>]*>", "*", rule.rule) for rule in own})
    for verb in ("GET", "POST"):
        yield verb, sorted({path for rule in own if verb in rule.methods for path in _spelled_out(rule.rule)})


def _header(client, address):
    while (reply := client.get(address)).status_code == 409 and "not ready" in reply.text:
        pass
    assert reply.status_code == 200, f"{address}: {reply.text}"
    return next(csv.reader(io.StringIO(reply.text.lstrip("\ufeff"))))


def columns():
    for function, run in RESULTS.items():
        for name, table in run().tables().items():
            yield f"{function}.{name}", [str(each) for each in (*table.index.names, *table.columns) if each]
    client = create_app().server.test_client()
    for download, tables in _DOWNLOADS.items():
        for table in tables:
            query = f"dataset=simulated&table={table}&only=CA;FL;NV;TX&end=2005&series=CA"
            yield f"{download}.{table}", _header(client, f"/download/{download}.csv?{query}")


def _releases():
    """Return two releases of one dataset as CSV text, the older first."""
    return [frame.to_csv(index_label="date") for frame in (LONG.iloc[:-4], LONG)]


def downloads():
    """The columns of each table that the app offers. A name that ends in a dot lists a download's tables."""
    client = create_app().server.test_client()
    for text in _releases():
        reply = client.post("/upload", data={"files": (io.BytesIO(text.encode()), "real prices.csv")})
    dataset = reply.json["view"]["dataset"]
    for name in _choices(_run("export", "?")[1]):
        own = ["inputs=example"] if name in _ON_EXAMPLE_INPUTS else ["series=CA"]
        quick = "quantiles=normal" if name.startswith("long-memory") else "replications=99"
        query = [f"dataset={dataset}", quick, *own]
        tables = [*_json("export", name, *query)["tables"], "settings"]
        yield f"{name}.", tables
        address = f"/download/{name}.csv?{'&'.join(query)}"
        # The first table is what an address without `table` gives.
        yield f"{name} with its record", _header(client, f"{address}&record=yes")
        for table in tables:
            yield f"{name}.{table}", _header(client, f"{address}&table={table}")
    yield "prepared", _header(client, f"/download/prepared.csv?dataset={dataset}")
    yield "clean", _header(client, f"/data/{dataset}/clean.csv")
    yield "template", _header(client, "/download/template/fundamentals.csv")


def _keys(document):
    """Return the keys of a command's object, with those inside it as `record.inputs.name`."""
    found = set(document)
    for key in ("data", "record", "settings", "tables"):
        found |= {f"{key}.{name}" for name in document[key]}
    found |= {f"record.inputs.{name}" for each in document["record"]["inputs"] for name in each}
    found |= {f"notes.{name}" for each in document["notes"] for name in each}
    # The columns of the tables are guarded where they are CSV files, which have them even without rows.
    return sorted(found)


def json_keys():
    with tempfile.TemporaryDirectory() as folder:
        old, new, regions = (str(Path(folder, f"{name}.csv")) for name in ("old", "new", "regions"))
        texts = [*_releases(), _run("fundamentals", "--template")[0]]
        for path, text in zip((old, new, regions), texts, strict=True):
            Path(path).write_text(text, encoding="utf-8")
        quick = ["--replications", "99"]
        arguments = {
            "monitor": [new, *quick],
            "changes": [old, new, *quick],
            "stamp": [new, *quick],
            "factors": [new, *quick],
            "clusters": [new, *quick],
            "memory": [new, "--only", "CA", "--quantiles", "normal"],
            "valuation": [regions],
            "booms": [regions],
            "psy-ivx": [regions, *quick],
            "fundamentals": [regions, *quick],
            "export": ["alarms", "only=CA", "dataset=simulated"],
        }
        for command, words in arguments.items():
            yield command, _keys(_json(command, *words))


PARTS = {part.__name__: part for part in (names, flags, routes, columns, downloads, json_keys)}

if __name__ == "__main__":
    os.environ.update(BUBBLEDASH_HOME=tempfile.mkdtemp(), BUBBLEDASH_PRECOMPUTE="no")
    lines = [
        f"{json.dumps(f'{part} {name}')}: {json.dumps(members)}"
        for part, listing in PARTS.items()
        for name, members in listing()
    ]
    print("{\n" + ",\n".join(lines) + "\n}")
