"""The same as `alphabc correct`."""

from alphabc.cli import main

if __name__ == "__main__":
    main("correct")
