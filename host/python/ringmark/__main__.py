"""Runs the ringmark command, which the package carries."""

import os
import signal
import sys
from pathlib import Path

from ringmark._driver import find_driver


def main() -> None:
    find_driver()
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the command would inherit that
    os.execv(Path(__file__).with_name("ringmark"), ["ringmark", *sys.argv[1:]])


if __name__ == "__main__":
    main()
