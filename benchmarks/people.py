"""A nation's 60 million people, to Parquet."""

from benchmarks.scale import apart, write_nation


def main() -> None:
    apart(write_nation, 2)
