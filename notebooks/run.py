"""Run the notebooks, and fail on the first error. The files are left as they are, without output.

python notebooks/run.py [--to FOLDER] [NOTEBOOK ...]
"""

import argparse
from pathlib import Path

import nbformat
from nbclient import NotebookClient

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Run the notebooks, and fail on the first error.")
    parser.add_argument("notebooks", nargs="*", type=Path, help="the default is all of them")
    parser.add_argument("--to", type=Path, metavar="FOLDER", help="keep copies with their output there")
    arguments = parser.parse_args()
    for path in arguments.notebooks or sorted(Path(__file__).parent.glob("*.ipynb")):
        print(path.name, flush=True)
        executed = NotebookClient(nbformat.read(path, as_version=4), timeout=600).execute()
        if arguments.to:
            arguments.to.mkdir(parents=True, exist_ok=True)
            nbformat.write(executed, arguments.to / path.name)
