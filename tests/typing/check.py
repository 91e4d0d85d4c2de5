"""Check the package's types as a user meets them, with mypy and with pyright.

    python tests/typing/check.py

The code in the README, the tutorial and usage.md must pass both, but for the lines marked as refused.
It needs mypy, pyright and pandas-stubs. They run in an empty folder, so the project's settings do not apply.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PAGES = {
    "readme.py": ROOT / "README.md",
    "tutorial.py": ROOT / "docs" / "tutorial.md",
    "usage.py": HERE / "usage.md",
}
CODE_FENCES = ("```python", "```{code-cell}")
REFUSED = "# refused"

# Both checkers read the package from this checkout, however it is installed.
MYPY_SETTINGS = f"""
[mypy]
mypy_path = {ROOT}
cache_dir = {ROOT / ".mypy_cache" / "as_a_user"}
follow_imports = silent

# These have no types. A user's mypy says so whenever they are imported.
[mypy-statsmodels.*]
ignore_missing_imports = True
"""
PYRIGHT_SETTINGS = {"extraPaths": [str(ROOT)], "typeCheckingMode": "standard"}


class Line(NamedTuple):
    script: str
    number: int


def code_of(page):
    """The code of a Markdown page. All else is left blank, so that each line keeps its number."""
    lines = []
    is_code = False
    for line in page.read_text("utf-8").splitlines():
        is_fence = line.startswith("```")
        if is_fence:
            is_code = line.startswith(CODE_FENCES)
        lines.append(line if is_code and not is_fence else "")
    if not any(lines):
        sys.exit(f"{page} has no code to check.")
    return "\n".join(lines) + "\n"


def run(folder, *arguments):
    """The output of a checker. Its status is 1 if it found errors, and more if it could not do its work."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["PYRIGHT_PYTHON_IGNORE_WARNINGS"] = "1"  # Or it would ask the network for a newer release.
    done = subprocess.run(
        [sys.executable, "-m", *arguments], cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    if done.returncode > 1 or not done.stdout:
        sys.exit(f"{arguments[0]} did not run:\n{done.stdout}{done.stderr}")
    return done.stdout


def mypy_errors(folder, scripts):
    """The message of each line that mypy refuses."""
    (folder / "mypy.ini").write_text(MYPY_SETTINGS, "utf-8")
    found = re.findall(r"^(.+?):(\d+): error: (.*)$", run(folder, "mypy", *scripts), re.MULTILINE)
    return {Line(script, int(number)): message for script, number, message in found}


def pyright_errors(folder, scripts):
    """The message of each line that pyright refuses."""
    (folder / "pyrightconfig.json").write_text(json.dumps(PYRIGHT_SETTINGS), "utf-8")
    report = json.loads(run(folder, "pyright", "--outputjson", "--pythonpath", sys.executable, *scripts))
    return {
        Line(Path(each["file"]).name, each["range"]["start"]["line"] + 1): each["message"]
        for each in report["generalDiagnostics"]
        if each["severity"] == "error"
    }


def main():
    scripts = {name: code_of(page) for name, page in PAGES.items()}
    expected = {
        Line(script, number)
        for script, code in scripts.items()
        for number, line in enumerate(code.splitlines(), 1)
        if line.endswith(REFUSED)
    }
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor() as pool:
        folder = Path(name)
        for script, code in scripts.items():
            (folder / script).write_text(code, "utf-8")
        running = {
            "mypy": pool.submit(mypy_errors, folder, scripts),
            "pyright": pool.submit(pyright_errors, folder, scripts),
        }
        errors = {checker: future.result() for checker, future in running.items()}

    faults = []
    for checker, found in errors.items():
        for line in sorted(found.keys() ^ expected):
            message = found.get(line, "This must be refused.")
            faults.append(f"{PAGES[line.script]}:{line.number}: {checker}: {message}")
    if faults:
        sys.exit("\n".join(faults))
    print(f"mypy and pyright accept {len(scripts)} scripts, and refuse the {len(expected)} marked lines.")


if __name__ == "__main__":
    main()
