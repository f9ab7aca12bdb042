import ast
import subprocess
import sys
from pathlib import Path

import mkps

PACKAGE = Path(mkps.__file__).parent
# From the bottom up. A part may import itself and the parts before it.
LAYERS = [
    "errors",
    "wording",
    "model",
    "process",
    "book",
    "generator",
    "methods",
    "solve",
    "scheduling",
    "charts",
    "io",
    "analysis",
    "notebook",
    "experiment",
    "cli",
    "dashboard",
]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_only_downwards():
    upwards = set()
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("__*__.py")):
        file = path.relative_to(PACKAGE)
        own = LAYERS.index(file.parts[0].removesuffix(".py"))
        for module in imports_of(path):
            top, part, *_ = [*module.split("."), ""]
            layer = "cli" if top == "streamlit" else part if top == "mkps" else ""
            if layer and LAYERS.index(layer) > own:
                upwards.add((file.as_posix(), module))
    # The one import upwards only names the type of ``Instance.book``, and is never run.
    assert upwards == {("model/instance.py", "mkps.book")}


def test_importing_the_package_loads_nothing_heavy():
    script = "import sys, mkps; print({'streamlit', 'plotly', 'pandas', 'numba', 'pulp'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
