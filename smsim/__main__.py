"""`python -m smsim` is the same as `smsim`."""

from smsim.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
