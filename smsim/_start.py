"""Imported before the libraries, so that Ctrl-C ends the command quietly while they load.

A program that only imports smsim keeps its own handling of Ctrl-C.
"""

import signal
import sys
from pathlib import Path


def _is_the_command() -> bool:
    if sys.argv[:1] == ["-m"]:  # Python is still looking for the module that follows -m
        return sys.orig_argv[-len(sys.argv)] in ("smsim", "-msmsim")
    return bool(sys.argv) and Path(sys.argv[0]).name in ("smsim", "smsim.exe")


if _is_the_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
