"""Reading files, against pandas' `read_csv`. Times are processor time, summed over threads."""

import multiprocessing
import os
import tempfile
import time
import warnings
import zipfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import smsim
from benchmarks.invented_files import write_model, write_survey, write_tables
from benchmarks.timing import peak_memory, report
from smsim.io.read.records import read_records
from smsim.io.read.source import File
from smsim.model.dataset import Dataset

ZONES, RESPONDENTS = 35_000, 20_000
Work = Callable[[], object]


def seconds(work: Work, repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def load(model: Path) -> Dataset:
    with warnings.catch_warnings(action="ignore", category=smsim.InputWarning):
        return smsim.load_model(model)


def against_pandas(what: str, work: Work, files: list[Path], skip: int = 0) -> None:
    def rival() -> object:
        return [pd.read_csv(file, skiprows=skip) for file in files]

    turns = [(seconds(work, 1), seconds(rival, 1)) for _ in range(5)]  # so that both share any load
    ours, theirs = np.median(turns, axis=0)
    found = f"{ours:.2f} s, {ours / theirs:.1f} times read_csv"
    report(what, found, "25", ours <= 25 * theirs)


def nation(folder: Path, zones: int, respondents: int = RESPONDENTS, dressed: bool = False) -> Work:
    write_tables(folder, zones, dressed)
    write_survey(folder / "survey.csv", respondents, 5)
    return partial(load, write_model(folder, "survey.csv"))


def decimals(folder: Path, rows: int) -> Work:
    path = folder / "decimals.csv"
    values = np.random.default_rng(0).lognormal(5, 1, (rows, 10)).round(6)
    pd.DataFrame(values).add_prefix("amount ").to_csv(path, index=False)

    def read() -> list[pd.Series]:
        records = read_records(File.at(path))
        return [records.typed(name) for name in records.columns]

    np.testing.assert_array_equal(np.column_stack(read()), values)
    return read


def _table(folder: Path, rows: list[str], columns: list[str], corner: str) -> Work:
    counts = np.random.default_rng(0).integers(1, 500, (len(rows), len(columns)))
    pd.DataFrame(counts, pd.Index(rows, name=corner), columns).to_csv(folder / "table.csv")
    return partial(smsim.read_table, folder / "table.csv")


def zones_as_columns(folder: Path, zones: int) -> Work:
    codes = [f"E01{zone:06d}" for zone in range(zones)]
    return _table(folder, ["0-15", "16-24", "25-44", "45-64", "65+"], codes, "age")


def band_headings(folder: Path, count: int) -> Work:
    headings = [f"{10 * band} to {10 * band + 9}" for band in range(count)]
    return _table(folder, ["North", "South", "East", "West"], headings, "ward")


def ratios(folder: Path) -> None:
    for dressed, how in ((False, ""), (True, ", with titles and footnotes")):
        work = nation(folder, ZONES, dressed=dressed)
        what = f"Four tables of {ZONES:,} zones and a survey{how}"
        against_pandas(what, work, list(folder.glob("*.csv")), skip=2 * dressed)
    work = decimals(folder, 100_000)
    against_pandas("A survey of a million distinct decimals", work, [folder / "decimals.csv"])


def growth(folder: Path) -> None:
    cases: dict[str, tuple[Callable[[int], Work], int]] = {
        "zones": (partial(nation, folder, respondents=1000), ZONES // 10),
        "respondents": (partial(nation, folder, 100), RESPONDENTS),
        "distinct decimals": (partial(decimals, folder), 10_000),
        "zones as columns": (partial(zones_as_columns, folder), ZONES // 10),
        "band headings": (partial(band_headings, folder), 300),
    }
    for what, (prepare, size) in cases.items():
        small, large = seconds(prepare(size), 2), seconds(prepare(10 * size), 1)
        found = f"{large / small:.1f} times the time ({large:.2f} s for {10 * size:,})"
        report(f"Ten times the {what}", found, "about 10", large <= 13 * small)


def _outcome(work: Work) -> tuple[float, str]:
    start = time.process_time()
    try:
        result = work()
        outcome = str(result.problem) if isinstance(result, Dataset) else "read"
    except smsim.InputError as error:
        outcome = f"refused: {error}"
    return time.process_time() - start, outcome


def apart(what: str, work: Work, gigabytes: int, expected: str) -> None:
    """In a process of its own, so that its memory is its own."""
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with pool, peak_memory(pool.submit(os.getpid).result()) as peak:
        taken, outcome = pool.submit(_outcome, work).result()
    found = f"{taken:.1f} s, {peak[0]:.2f} GB; {outcome[:70]}"
    report(what, found, f"{gigabytes} GB", peak[0] < gigabytes and expected in outcome)


def largest(folder: Path) -> None:
    write_tables(folder, 100)
    for name in ("wide.csv", "wide.parquet"):
        write_survey(folder / name, 1_000_000, 280)
        work = partial(load, write_model(folder, name, 'estimate = ["income", "q3"]'))
        size = (folder / name).stat().st_size / 1e9
        apart(f"A million rows by 286 columns, {name}, {size:.2f} GB", work, 2, "1,000,000 resp")
        apart("The same as a table", partial(smsim.read_table, folder / name), 1, "limit")
        (folder / name).unlink()


def past_limits(folder: Path) -> None:
    path = folder / "past.csv"
    lines = {
        "rows": (b"A,1\n", 21_000_000),
        "columns": (b"1,", 100_000_000),
        "cells": (b"1," * 299 + b"1\n", 700_000),
    }
    for unit, (line, times) in lines.items():
        path.write_bytes(line * times)
        apart(f"Too many {unit}", partial(smsim.read_table, path), 1, "limit")
    with zipfile.ZipFile(
        folder / "past.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.write(path, path.name)
    apart("The same in a ZIP", partial(smsim.read_table, folder / "past.zip"), 1, "limit")
    pairs = "".join(f"E{row // 2:05d},kind {row},{row % 9}\n" for row in range(25_000))
    path.write_text(f"zone,kind,count\n{pairs}")
    work = partial(smsim.read_table, path, zone="zone", layout="long")
    apart("A long table that would pivot to 300 million cells", work, 1, "refused")


def main() -> None:
    for part in (ratios, growth, largest, past_limits):
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder))
