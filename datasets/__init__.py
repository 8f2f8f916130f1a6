"""The example networks. Each file's first comment line is its summary, with its source."""

from importlib.resources import files
from pathlib import Path


def _paths() -> dict[str, Path]:
    found = (Path(str(entry)) for entry in files(__name__).iterdir() if entry.is_file())
    return {path.stem: path for path in found if path.name[0].isalnum() and path.suffix not in (".py", ".typed")}


def names() -> list[str]:
    """The names of the examples, in alphabetical order."""
    return sorted(_paths())


def path(name: str) -> Path:
    """The file of an example. Raises `KeyError` for a name that is none."""
    return _paths()[name]


def summary(name: str) -> str:
    """One line that says what an example is and where it comes from."""
    with path(name).open(encoding="utf-8") as file:
        return next((line.lstrip("#").strip() for line in file if line.startswith("#")), "")
