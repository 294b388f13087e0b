"""`python -m docking` is the `docking` command."""

from docking.cli import main

if __name__ == "__main__":
    main()
