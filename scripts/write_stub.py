"""Write `bubbledash/__init__.pyi`, so that an editor shows every setting of a public function.

Run `python -m scripts.write_stub` after changing a public function or its settings. A test compares the two.
"""

import ast
import inspect
import subprocess
import sys
from pathlib import Path
from typing import Any

import bubbledash

PATH = Path(bubbledash.__file__).with_suffix(".pyi")
_HEADER = """# Written by scripts/write_stub.py. Editors cannot see the settings that `takes` adds to a signature.
# isort: skip_file
from typing import Any
"""


def _declaration(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    parameters = [each.replace(annotation=Any) for each in signature.parameters.values()]
    listed = str(signature.replace(parameters=parameters, return_annotation=signature.empty))
    summary = inspect.cleandoc(function.__doc__).partition("\n\n")[0]
    returned = signature.return_annotation.__name__
    return f'def {name}{listed} -> {returned}:\n    """{summary}"""\n'


def stub() -> str:
    """Return the package's own imports, with a full declaration for each function that takes settings."""
    public = {name: getattr(bubbledash, name) for name in bubbledash.__all__}
    takers = {
        name: each
        for name, each in public.items()
        if "__signature__" in vars(each) and inspect.isfunction(each)
    }
    private = {inspect.signature(each).return_annotation for each in takers.values()} - set(public.values())
    lines = [_HEADER, *sorted(f"from {kind.__module__} import {kind.__name__}" for kind in private)]
    for node in ast.parse(Path(bubbledash.__file__).read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ImportFrom):
            node.names = [alias for alias in node.names if alias.name not in takers]
            lines += [ast.unparse(node)] if node.names else []
        elif isinstance(node, ast.Assign):
            lines.append(ast.unparse(node))
    lines += [_declaration(name, function) for name, function in takers.items()]
    formatter = [sys.executable, "-m", "ruff", "format", "--stdin-filename", str(PATH)]
    return subprocess.run(
        formatter, input="\n".join(lines), capture_output=True, text=True, check=True
    ).stdout


if __name__ == "__main__":
    PATH.write_text(stub(), encoding="utf-8")
