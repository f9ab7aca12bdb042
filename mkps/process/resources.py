"""Where the dashboard's scripts and the samples are, in a checkout or in an installed copy."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled" / "app.py").exists() else _PACKAGE.parent
APP = ROOT / "app.py"
SAMPLES = ROOT / "sample_instances"
