"""Copies the two typefaces, with their licences, into `assets/fonts/`."""

import shutil

from scripts.packages import ROOT, from_npm

_FONTS = {"inter": "5.3.2", "source-serif-4": "5.3.1"}


def main() -> None:
    target = ROOT / "assets" / "fonts"
    target.mkdir(exist_ok=True)
    for name, version in _FONTS.items():
        package = from_npm(f"@fontsource-variable/{name}", version)
        shutil.copyfile(package / "files" / f"{name}-latin-wght-normal.woff2", target / f"{name}.woff2")
        shutil.copyfile(package / "LICENSE", target / f"{name}-LICENSE.txt")


if __name__ == "__main__":
    main()
