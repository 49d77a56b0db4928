"""The student edition: the same notebooks, with room to work where the solutions were."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from qg_core.exercises import _questions

TOP = "how-many-samples"
COPIED = ["run.py", "pyproject.toml", "requirements.txt", "LICENSE*", "qg_core/**/*.*", "book/*.md"]
LEFT_OUT = {"instructor.md"}  # it holds the marking guides
CHECK = 'from qg_core.exercises import check\n\n# {ask}\ncheck("{label}", ...)'
README = """# How Many Samples? Student edition

With Python 3.11 to 3.13, open a terminal in this folder and run:

    python run.py notebooks

The first time, it installs what it needs into .venv. The chapters are in notebooks/ and the
laboratory handouts in notebooks/labs/. Where an exercise has a check(...) cell, put your number
in the place of the dots.
"""


def notebooks(source: Path) -> Iterator[tuple[Path, Any]]:
    """Yield each notebook's path within the project, and its contents without outputs."""
    for path in sorted(source.glob("notebooks/**/*.ipynb")):
        if ".ipynb_checkpoints" not in path.parts:
            notebook = nbformat.read(path, as_version=4)
            for cell in notebook.cells:
                if cell.cell_type == "code":
                    cell.outputs, cell.execution_count = [], None
            yield path.relative_to(source), notebook


def student_cells(cells: list[Any]) -> Iterator[Any]:
    """Drop the solutions, and leave a place to write and a place to compute for each."""
    for cell in cells:
        if "solution" not in cell.metadata.get("tags", []):
            yield cell
        elif found := re.search(r"\{solution\} (\S+)", cell.source):
            label = found[1]
            yield new_markdown_cell("*Your answer:*", id=f"{cell.id}-answer")
            yield new_code_cell("", id=f"{cell.id}-work")
            if question := _questions().get(label):
                code = CHECK.format(label=label, **question)
                yield new_code_cell(code, id=f"{cell.id}-check")


def write_student_zip(source: Path, target: Path) -> None:
    """Pack the student notebooks with everything that they need to run."""
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{TOP}/README.md", README)
        for path in sorted(path for pattern in COPIED for path in source.glob(pattern)):
            if "__pycache__" not in path.parts and path.name not in LEFT_OUT:
                archive.write(path, f"{TOP}/{path.relative_to(source).as_posix()}")
        for path, notebook in notebooks(source):
            notebook.cells = list(student_cells(notebook.cells))
            archive.writestr(f"{TOP}/{path.as_posix()}", nbformat.writes(notebook))
