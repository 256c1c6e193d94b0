"""The same as `alphabc train`."""

from alphabc.cli import main

if __name__ == "__main__":
    main("train")
