"""Build, test or open the book. Each command first makes or refreshes .venv by itself."""

import argparse
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
BOOK = ["-c", "from jupyter_book.cli.main import main; main()"]
COMMANDS = {
    "book": ("build the site into _build/html", [[*BOOK, "build", "--all", "."]]),
    "test": ("run the unit tests, the doctests and every notebook", [["-m", "pytest"]]),
    "notebooks": ("open JupyterLab", [["-m", "jupyterlab"]]),
    "refresh": ("store new text outputs in the notebooks", [["tools/refresh_outputs.py"]]),
    "bench": ("measure speed", [["tests/benchmarks/speed.py"]]),
    "browser": ("download Chromium for the tests", [["-m", "playwright", "install", "chromium"]]),
    "coverage": ("remake the coverage table", [["tests/benchmarks/interval_coverage.py"]]),
    "lint": (
        "check style and types",
        [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"]],
    ),
}


def python(*arguments: str) -> None:
    """Run the environment's Python, and stop if it fails."""
    path = f"{BIN}{os.pathsep}{os.environ.get('PATH', '')}"
    environment = {**os.environ, "PATH": path, "PYTHONUTF8": "1"}
    status = subprocess.call([str(BIN / "python"), *arguments], cwd=ROOT, env=environment)
    if status:
        sys.exit(status)


def prepare() -> None:
    """Install again whenever the pins, the Python version or the folder have changed."""
    stamp = VENV / "installed.txt"
    pins = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    place = f"{sys.version}\n{ROOT}\n"
    wanted = place + hashlib.sha256(pins).hexdigest()
    found = stamp.read_text(encoding="utf-8") if stamp.exists() else ""
    if found == wanted:
        return
    print("Installing the book's tools into .venv. The first time takes a few minutes.", flush=True)
    if not found.startswith(place) and Path(sys.prefix).resolve() != VENV:
        venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
    python("-m", "pip", "install", "--quiet", "-r", "requirements.txt", "-e", ".")
    stamp.write_text(wanted, encoding="utf-8")


def main() -> None:
    """Run one command. Further arguments go to the tool behind it."""
    listing = "\n".join(f"  {name:10} {purpose}" for name, (purpose, _) in COMMANDS.items())
    parser = argparse.ArgumentParser(
        description=f"{__doc__}\n\n{listing}", formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("command", choices=COMMANDS)
    parser.add_argument("rest", nargs=argparse.REMAINDER, help="passed on to the tool")
    chosen = parser.parse_args()
    if not (3, 11) <= sys.version_info[:2] <= (3, 13):
        parser.error(f"this is Python {sys.version.split()[0]}; the book needs 3.11 to 3.13")
    prepare()
    for step in COMMANDS[chosen.command][1]:
        python(*step, *chosen.rest)
    if chosen.command == "book":
        print(f"Open this address in a browser:\n{(ROOT / '_build/html/index.html').as_uri()}")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
