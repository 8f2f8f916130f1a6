"""No modules import each other in a circle. Imports inside functions and for type checking count too."""

import ast
import os
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]


def imports(root, path):
    """The files that the relative imports of one file name."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = path.parents[node.level - 1].joinpath(*filter(None, (node.module or "").split(".")))
            for name in node.names:
                # The name is a module of that package, or else something that the module defines.
                places = (
                    file for place in (module / name.name, module) for file in (place / "__init__.py", f"{place}.py")
                )
                yield Path(next(filter(os.path.isfile, places))).relative_to(root).as_posix()


def circle(root, *packages):
    files = [path.relative_to(root).as_posix() for package in packages for path in (root / package).rglob("*.py")]
    graph = {file: set(imports(root, root / file)) for file in files}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_no_modules_import_each_other_in_a_circle():
    assert circle(ROOT, "core", "tui") == []


def test_a_circle_is_found_through_a_function_and_through_type_checking(tmp_path):
    (tmp_path / "p").mkdir()
    (tmp_path / "p/a.py").write_text("def f():\n    from . import b\n")
    (tmp_path / "p/b.py").write_text("if TYPE_CHECKING:\n    from .a import f\n")
    assert set(circle(tmp_path, "p")) == {"p/a.py", "p/b.py"}
