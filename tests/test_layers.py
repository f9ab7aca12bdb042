import ast
import subprocess
import sys
from pathlib import Path

import mkps

PACKAGE = Path(mkps.__file__).parent
LAYERS = {
    "methods": 1,
    "scheduling": 2,
    "solve": 2,
    "charts": 3,
    "io": 4,
    "analysis": 5,
    "notebook": 5,
    "experiment": 5,
    "cli": 6,
    "dashboard": 7,
}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_only_downwards():
    upwards = []
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("__*__.py")):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for module in imports_of(path):
            top, part, *_ = [*module.split("."), ""]
            layer = LAYERS.get(part, 0) if top == "mkps" else LAYERS["cli"] if top == "streamlit" else 0
            if layer > LAYERS.get(own, 0):
                upwards.append((path.name, module))
    assert upwards == []


def test_importing_the_package_loads_nothing_heavy():
    script = "import sys, mkps; print({'streamlit', 'plotly', 'pandas', 'numba', 'pulp'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
