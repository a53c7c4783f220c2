"""Show that a change leaves every page, download and command as it was.

    python -m scripts.compare_outputs record DIR [--only TEXT]    in each checkout, beside ../shared/data
    python -m scripts.compare_outputs diff DIR1 DIR2              exits with 1 if anything differs

Each output is one file, such as `states/page/region date=2006Q2.json`. `--only` keeps those whose name holds TEXT,
and `diff` takes it too. Only the command line and HTTP routes are used, so the package's layout does not matter.
"""

import argparse
import contextlib
import datetime
import difflib
import hashlib
import io
import json
import os
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import requests

Query = Mapping[str, str]
# The name of a file or folder, and the function that gives its text, or the text of each file in it.
Output = tuple[str, Callable[[], str | dict[str, str]]]


class Subject(NamedTuple):
    name: str
    dataset: str
    file: str
    region: str
    few: str


SHARED = Path("../shared/data")
SUBJECTS = (
    Subject("states", "fhfa-states-purchase", "prices/fhfa/hpi_po_state.xlsx", "NV", "CA;NV;TX"),
    Subject("countries", "dallas-fed-real", "prices/dallasfed/hp2404.xlsx", "Spain", "Ireland;Japan;Spain"),
)
# Earlier releases, consumer prices, and what the fundamentals need.
OTHER_FILES = (
    "prices/fhfa/older/HPI_PO_state.txt",
    "releases/hp1904.xlsx",
    "prices/fred/CPIAUCSL.csv",
    "world/WS_LONG_CPI_csv_col.csv",
    "observatory/psyivx-2025q3.xlsx",
    "fundamentals/bea/CAINC1.zip",
    "fundamentals/fred",
    "fundamentals/bls",
    "fundamentals/spf",
)
PAST = "2006Q2"
QUICK = {"replications": "19"}
LAYERS = (
    "stage",
    "risk",
    "status",
    "distance",
    "start",
    "growth",
    "source",
    "clusters",
    "valuation",
    "long-memory",
)
# The query of each download. Those without one use a result that a page has made already.
DOWNLOADS: dict[str, Query] = {
    "stages": {},
    "map": {},
    "track-record": {},
    "changes": {},
    "comparison": {},
    "date-stamping": {},
    "panel-test": QUICK,
    "robustness": QUICK,
    "alarms": {},
    "factors": {},
    "factors-compared": QUICK,
    "clusters": {},
    "rolling-clusters": {},
    "valuation": {},
    "booms": {},
    "psy-ivx": QUICK,
    "fundamentals": QUICK,
    "long-memory": {},
}
_PATIENCE = 300
# A request waits longer than this for a running job, even in a section that shows no progress.
_PROMPT_SECONDS = 0.5
_SLOW_REPLIES, _MOST_VISITS = 15, 8
_LINES_SHOWN, _CHARACTERS_SHOWN = 12, 160


class Browser:
    """The requests of a browser's tab."""

    def __init__(self, url: str) -> None:
        self._url, self._session = url, requests.Session()
        self._session.trust_env = False
        self._slots = list(_slots_in(self.get("/_dash-layout", {}).json()))
        callbacks = self.get("/_dash-dependencies", {}).json()
        [self._callback] = [each for each in callbacks if '"slot"' in each["output"]]

    def get(self, path: str, query: Query) -> requests.Response:
        deadline = time.monotonic() + _PATIENCE
        while True:
            reply = self._session.get(self._url + path, params=query, timeout=_PATIENCE)
            if reply.status_code != 409 or "not ready" not in reply.text or time.monotonic() > deadline:
                return reply
            time.sleep(0.2)

    def download(self, path: str, query: Query) -> str:
        reply = self.get(path, query)
        head = [reply.status_code, reply.headers["Content-Type"], reply.headers.get("Content-Disposition")]
        body = _unzipped(reply.content) if reply.content.startswith(b"PK") else reply.content.decode()
        return f"{head}\n{body}"

    def frame(self) -> str:
        """Return the header and menu, without the scripts and styles, whose addresses vary."""
        return re.sub(r"\s*(<script.*?</script>|<link[^>]*>)", "", self.get("/", {}).text, flags=re.DOTALL)

    def page(self, path: str, query: Query) -> str:
        """Return the sections, once two visits in a row have ended with the same."""
        deadline, visits = time.monotonic() + _PATIENCE, list[str]()
        while len(visits) < _MOST_VISITS:
            sections = self._visit(path, query, deadline)
            visits.append(json.dumps(sections, indent=1, sort_keys=True, ensure_ascii=False))
            if visits[-2:-1] == visits[-1:]:
                return visits[-1]
        raise SystemExit("\n".join([f"{path} with {query} differs at each visit:", *_excerpt(*visits[-2:])]))

    def _visit(self, path: str, query: Query, deadline: float) -> list[Any]:
        shown: dict[int, Any] = {}
        record, unchanged = None, 0
        while (start := time.monotonic()) < deadline:
            changed, record = self._draw(path, query, record)
            is_prompt = time.monotonic() - start < _PROMPT_SECONDS
            before, shown = shown, shown | changed
            if '"type": "Progress"' in json.dumps(shown):
                unchanged = 0
                time.sleep(0.3)
                continue
            unchanged = unchanged + 1 if shown == before else 0
            if unchanged and (is_prompt or unchanged >= _SLOW_REPLIES):
                return [content for _, content in sorted(shown.items()) if content]
        raise TimeoutError(f"{path} with {query} did not settle.")

    def _draw(self, path: str, query: Query, record: Any) -> tuple[dict[int, Any], Any]:
        """Return the slots that were sent, and the server's record, which is only ever handed back."""
        [view], [state] = self._callback["inputs"], self._callback["state"]
        body = {
            "output": self._callback["output"],
            "outputs": [[{"id": slot, "property": "children"} for slot in self._slots], state],
            "inputs": [view | {"value": {"path": path, "query": query}}],
            "state": [state | {"value": record}],
            "changedPropIds": [f"{view['id']}.{view['property']}"],
        }
        reply = self._session.post(f"{self._url}/_dash-update-component", json=body, timeout=_PATIENCE)
        reply.raise_for_status()
        sent = reply.json()["response"]
        record = sent.pop(state["id"])[state["property"]]
        # Charts get a random id each time they are drawn, and a job's key covers the package's source.
        text = re.sub(r'"[0-9a-f]{32}"', '"<id>"', json.dumps(sent))
        sent = json.loads(re.sub(r"/jobs/\w+/", "/jobs/<key>/", text))
        return {json.loads(key)["slot"]: value["children"] for key, value in sent.items()}, record


def _slots_in(node: Any) -> Iterator[dict[str, int]]:
    if isinstance(node, dict) and node.keys() == {"slot"}:
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _slots_in(child)


def _digest(content: bytes) -> str:
    return f"<hash {hashlib.sha256(content).hexdigest()[:16]}>"


def _unzipped(content: bytes) -> str:
    """Return a Word or Excel file's parts as text, with a line for each paragraph, row or string."""
    lines = []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in sorted(archive.namelist()):
            part = archive.read(name)
            text = part.decode() if name.endswith((".xml", ".rels")) else _digest(part)
            lines += [name, re.sub(r"(</(w:p|row|si)>)", r"\1\n", text)]
    return "\n".join(lines)


def run_command(*words: str) -> tuple[int, str, str]:
    """Return the exit code, stdout and stderr. One process runs every command, since imports are slow."""
    from bubbledash.cli import main

    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        try:
            code = main(words)
        except SystemExit as stop:
            code = int(stop.code or 0)
        except Exception as error:
            # A crash is an output too. Its traceback is not, since that names modules.
            print(f"Crashed: {error}", file=sys.stderr)
            code = 1
    return code, out.getvalue(), err.getvalue()


def _transcript(*words: str) -> str:
    code, out, err = run_command(*words)
    if "--json" in words:
        out = out.replace("}, {", "},\n{")
    return f"exit {code}\n--- stderr\n{err}--- stdout\n{out}"


def _report(folder: Path, *words: str) -> dict[str, str]:
    written = folder / "briefing.html"
    written.unlink(missing_ok=True)
    said = _transcript("report", *words, "--out", str(folder))
    return {"console.txt": said, written.name: written.read_text("utf-8") if written.exists() else ""}


def _tables(browser: Browser, name: str, query: Query) -> dict[str, str]:
    """Return each table of a download as CSV. `export`, which repeats the download, names them."""
    path = f"/download/{name}.csv"
    files = {"with record.csv": browser.download(path, {**query, "record": "yes"})}
    code, out, err = run_command("export", name, *map("=".join, query.items()), "--json")
    files["export.txt"] = f"exit {code}\n{err}" + out.replace("}, {", "},\n{")
    for table in [] if code else [*json.loads(out)["tables"], "settings"]:
        files[f"{table}.csv"] = browser.download(path, {**query, "table": table})
    return files


def _named(stem: str, query: Query) -> str:
    return " ".join([stem, *map("=".join, query.items())])


def pages(browser: Browser, subject: Subject) -> Iterator[Output]:
    past, region = {"date": PAST}, {"series": subject.region}
    views: dict[str, list[Query]] = {
        "/": [{}, past, region, *({"layer": layer} for layer in LAYERS), {"layer": "status"} | past],
        "/region": [{}, past, region],
        "/record": [{}],
        "/changes": [{}],
        "/compare": [{}],
        "/date-stamping": [{}, {"check": "alarms"}, {"check": "panel"} | QUICK],
        "/factors": [{}],
        "/clusters": [{}],
        "/fundamentals": [{}, {"model": "psy-ivx"} | QUICK, {"model": "shi"} | QUICK],
        "/long-memory": [{}],
        "/methods": [{}],
        "/data": [{}, {"show": subject.dataset}],
    }
    for path, queries in views.items():
        for query in queries:
            name = _named(path[1:] or "map", query)
            yield f"page/{name}.json", partial(browser.page, path, {"dataset": subject.dataset, **query})


def downloads(browser: Browser, subject: Subject) -> Iterator[Output]:
    chosen = {"dataset": subject.dataset}
    # Long memory takes half a minute for a whole panel.
    for name, query in (DOWNLOADS | {"long-memory-panel": {"only": subject.few}}).items():
        yield f"download/{name}", partial(_tables, browser, name, {**chosen, **query})
    for name in ("prepared.csv", "template/fundamentals.csv", "alarms.xlsx"):
        yield f"download/{name}.txt", partial(browser.download, f"/download/{name}", chosen)
    yield "download/clean.csv", partial(browser.download, f"/data/{subject.dataset}/clean.csv", {})

    def briefing(extension: str, query: Query) -> str:
        # A briefing leaves out the methods that are slow to answer, and the region's page waits for them all.
        browser.page("/region", {**chosen, **query})
        return browser.download(f"/download/briefing.{extension}", {**chosen, **query})

    for query in ({}, {"date": PAST}, {"layer": "status"}):
        yield f"download/{_named('briefing', query)}.html", partial(briefing, "html", query)
    yield "download/briefing.docx.txt", partial(briefing, "docx", {})


def commands(subject: Subject, scratch: Path) -> Iterator[Output]:
    dataset, quick = subject.dataset, ["--replications", QUICK["replications"]]
    file = str(SHARED / subject.file)
    arguments = {
        "monitor": [dataset],
        "changes": [dataset, "--exit-code"],
        "stamp": [dataset, *quick],
        "factors": [dataset, *quick],
        "clusters": [dataset, *quick],
        "valuation": [dataset],
        "booms": [dataset],
        "psy-ivx": [dataset, *quick],
        "memory": [dataset, "--only", subject.region],
    }
    for name, words in arguments.items():
        yield f"command/{name}.txt", partial(_transcript, name, *words)
        yield f"command/{name} --json.txt", partial(_transcript, name, *words, "--json")
    yield "command/read.txt", partial(_transcript, "read", file)
    yield "command/monitor of a file.txt", partial(_transcript, "monitor", file)
    yield "command/report", partial(_report, scratch / "report", dataset)
    yield "command/report --exuberance", partial(_report, scratch / "report", dataset, "--exuberance")


def outputs(browser: Browser, scratch: Path) -> Iterator[Output]:
    yield "general/index.html", browser.frame
    for subject in SUBJECTS:
        for name, make in (
            *pages(browser, subject),
            *downloads(browser, subject),
            *commands(subject, scratch),
        ):
            yield f"{subject.name}/{name}", make
    # This command takes no dataset: it reads the US publishers' files.
    inputs = ("fundamentals", "prices/fhfa/hpi_at_metro.csv", "prices/fhfa/hpi_at_us_and_census.csv")
    words = [
        "fundamentals",
        *(str(SHARED / name) for name in inputs),
        "--replications",
        QUICK["replications"],
    ]
    yield "general/command/fundamentals.txt", partial(_transcript, *words)
    yield "general/command/fundamentals --json.txt", partial(_transcript, *words, "--json")
    for name in re.findall(r"^    ([a-z-]+)\s", run_command("--help")[1], re.MULTILINE):
        yield f"general/command/{name} --help.txt", partial(_transcript, name, "--help")


def steadied(text: str, scratch: Path, days: set[datetime.date]) -> str:
    """Return the text without what differs from run to run."""
    text = text.replace(str(scratch), "<scratch>")
    text = re.sub(r"data:[\w/+.-]+;base64,[\w+/=]+", lambda found: _digest(found[0].encode()), text)
    for day in days:
        text = re.sub(rf"{day}([T ]\d\d:\d\d(:\d\d)?(\+00:00|Z)?)?", "<now>", text)
        text = re.sub(rf"\b0?{day.day} ({day:%B}|{day:%b}) {day.year}(,? (at )?\d\d:\d\d)?", "<now>", text)
    return text


@contextlib.contextmanager
def serving(scratch: Path) -> Iterator[str]:
    """Serve this checkout on a library of its own, and yield the address."""
    data = scratch / "data"
    data.mkdir()
    for name in (*(subject.file for subject in SUBJECTS), *OTHER_FILES):
        path = (SHARED / name).resolve(strict=True)
        for file in sorted(path.iterdir()) if path.is_dir() else [path]:
            (data / file.name).symlink_to(file)
    for name in [name for name in os.environ if name.startswith("BUBBLEDASH_")]:
        del os.environ[name]
    os.environ.update(
        BUBBLEDASH_HOME=str(scratch / "home"),
        BUBBLEDASH_PRECOMPUTE="no",
        BUBBLEDASH_JOBS_PER_USER="100",
        COLUMNS="120",
    )
    words = [sys.executable, "-m", "bubbledash", "serve", "--port", "0", "--data", str(data)]
    log = scratch / "server.log"
    with (
        log.open("w") as errors,
        subprocess.Popen(words, stdout=subprocess.PIPE, stderr=errors, text=True) as server,
    ):
        try:
            assert server.stdout
            if not (address := re.search(r"http://[\d.:]+", server.stdout.readline())):
                raise SystemExit(f"The server did not start:\n{log.read_text()}")
            yield address[0]
        finally:
            server.terminate()
            if "Traceback" in (logged := log.read_text()):
                print(logged[logged.index("Traceback") :][:5000], file=sys.stderr)


def record(folder: Path, only: str) -> int:
    if folder.exists() and any(folder.iterdir()):
        raise SystemExit(f"{folder} is not empty, and old files would pass for new ones.")
    days, count = {_today()}, 0
    with tempfile.TemporaryDirectory() as temporary, serving(scratch := Path(temporary)) as url:
        for name, make in outputs(Browser(url), scratch):
            if only not in name:
                continue
            start, made = time.monotonic(), make()
            days.add(_today())
            for part, text in made.items() if isinstance(made, dict) else [("", made)]:
                path = folder / name / part
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(steadied(text, scratch, days).encode())
                count += 1
            print(f"{time.monotonic() - start:6.1f} s  {name}", flush=True)
    print(f"Recorded {count} files in {folder}.")
    return 0 if count else 1


def _today() -> datetime.date:
    return datetime.datetime.now(datetime.UTC).date()


def _shared_start(one: Sequence[str], other: Sequence[str]) -> int:
    differing = (at for at, (first, second) in enumerate(zip(one, other, strict=False)) if first != second)
    return next(differing, min(len(one), len(other)))


def _excerpt(old: str, new: str) -> Iterator[str]:
    """Yield the first lines that differ. A long line is shown from just before its first difference."""
    before, after = old.splitlines(keepends=True), new.splitlines(keepends=True)
    # Aligning whole tables would take minutes.
    start = _shared_start(before, after)
    before, after = before[start : start + 300], after[start : start + 300]
    for kind, i, j, k, m in difflib.SequenceMatcher(None, before, after).get_opcodes():
        if kind != "equal":
            gone, come = before[i:j][:3], after[k:m][:3]
            skip = max(0, _shared_start(gone[0], come[0]) - 60) if gone and come else 0
            yield f"  line {start + i + 1}"
            for sign, lines in (("-", gone), ("+", come)):
                for at, line in enumerate(lines):
                    yield f"  {sign} {line[0 if at else skip :].strip()[:_CHARACTERS_SHOWN]}"


def diff(old: Path, new: Path, only: str) -> int:
    def files(folder: Path) -> set[str]:
        names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
        return {name for name in names if only in name}

    before, after, differing = files(old), files(new), 0
    if not before and not after:
        raise SystemExit("There is nothing to compare.")
    for name in sorted(before | after):
        if name not in before or name not in after:
            print(f"{name}: only in {old if name in before else new}")
            differing += 1
        elif (one := (old / name).read_bytes()) != (other := (new / name).read_bytes()):
            print(name, *list(_excerpt(one.decode(), other.decode()))[:_LINES_SHOWN], sep="\n")
            differing += 1
    print(f"{differing} of {len(before | after)} files differ.")
    return 1 if differing else 0


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    actions = parser.add_subparsers(required=True)
    for action, count in ((record, 1), (diff, 2)):
        own = actions.add_parser(action.__name__)
        own.add_argument("folders", nargs=count, type=Path, metavar="DIR")
        own.add_argument("--only", default="", metavar="TEXT", help="keep the outputs whose name holds this")
        own.set_defaults(action=action)
    arguments = parser.parse_args()
    return arguments.action(*arguments.folders, arguments.only)


if __name__ == "__main__":
    sys.exit(main())
