"""Reruns the papers' experiments and rewrites their pages in docs/validation/."""

import argparse
import sys
import time
from pathlib import Path

from bubbledash.errors import BubbledashError
from validation import document
from validation.frame import DATA, Study


def main(arguments: list[str] | None = None) -> int:
    known = document.names()
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}; by default all")
    parser.add_argument(
        "--scale", type=float, default=1.0, help="share of the samples to draw; below 1, results are printed"
    )
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of publishers' files")
    parser.add_argument("--out", type=Path, help="the folder to write the pages in")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.names if name not in known]:
        parser.error(f"there is no '{unknown[0]}'; choose from {', '.join(known)}")
    if not options.scale > 0:
        parser.error("the scale must be above 0")

    folder = options.out or (document.PAGES if options.scale >= 1 else None)
    failed = False
    for name in options.names or known:
        started = time.process_time()
        try:
            text = document.page(name, Study(options.scale, options.data))
        except (BubbledashError, FileNotFoundError) as error:
            print(f"{name}: not rerun, so its page is kept. {error}", file=sys.stderr)
            failed = True
            continue
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"{name}.md").write_text(text, "utf-8")
        else:
            print(text)
        print(f"{name}: {time.process_time() - started:.0f} s of CPU", file=sys.stderr)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
