"""Lets `python -m tui` stand for the `soildaq` command."""

from tui.main import main

if __name__ == "__main__":
    main()
