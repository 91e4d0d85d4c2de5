"""Run the command, and exit with its status."""

from ._command import main

if __name__ == "__main__":
    raise SystemExit(main())
