"""Where `app.py` and `data/` are: inside this package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_HOME = _PACKAGE if (_PACKAGE / "app.py").exists() else _PACKAGE.parent

APP = _HOME / "app.py"
DATA = _HOME / "data"
