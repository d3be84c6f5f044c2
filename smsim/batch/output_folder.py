"""What a run may put in a folder that already holds files."""

import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path

from smsim.core.errors import InputError, listing
from smsim.io.write import files

ZONE_HEADINGS = [b"zone", b"name", b"people", b"status", b"tae"]


def _is_input(path: Path, inputs: Sequence[Path]) -> bool:
    """Whether it is an input, or a folder with one inside, under any name or through any link."""
    places = {
        place
        for file in inputs
        for spelling in (file.absolute(), file.resolve())
        for place in (spelling, *spelling.parents)
    }
    return path.exists() and any(place.exists() and path.samefile(place) for place in places)


def _is_our_zones_file(path: Path, inputs: Sequence[Path]) -> bool:
    """Whether an earlier run wrote it, going by its first headings."""
    if not path.is_file() or _is_input(path, inputs):
        return False
    try:
        with path.open("rb") as file:
            headings = file.readline(100).rstrip().split(b",")
    except OSError:
        return False
    return headings[: len(ZONE_HEADINGS)] == ZONE_HEADINGS


def zones_name(folder: Path, inputs: Sequence[Path], overwrite: bool) -> str:
    """zones.csv, unless a file that must stay has that name. People often call their own so."""
    numbered = (f"zones-simulated-{number}.csv" for number in itertools.count(2))
    return next(
        name
        for name in itertools.chain(["zones.csv", "zones-simulated.csv"], numbered)
        if not (folder / name).exists() or (overwrite and _is_our_zones_file(folder / name, inputs))
    )


def require_no_inputs(folder: Path, names: Iterable[str], inputs: Sequence[Path]) -> None:
    for name in names:
        if _is_input(folder / name, inputs):
            raise InputError(
                f"The results would replace {folder / name}, which the model reads. Choose "
                "another folder for them."
            )


def remarks(
    folder: Path, unwritten: Iterable[str], zones: str, inputs: Sequence[Path]
) -> list[str]:
    """What to tell someone who will take all that is in the folder for this run's results."""
    said = []
    if zones != "zones.csv":
        said.append(f"{folder / 'zones.csv'} is left as it was. This run's zones are in {zones}.")
    old = [
        name
        for name in unwritten
        if (folder / name).exists() and not _is_input(folder / name, inputs)
    ]
    old += [
        path.name
        for path in (folder / "zones.csv", *sorted(folder.glob("zones-simulated*.csv")))
        if path.name != zones and _is_our_zones_file(path, inputs)
    ]
    if old:
        said.append(
            f"{folder} also holds {listing(old, len(old))}, which this run did not write. What is "
            "left from an earlier run may not match the new results: remove it, or write it again."
        )
    said += [
        f"{path} holds earlier results, set aside by a run that was cut short. Delete it if you "
        "do not need them."
        for path in sorted(folder.glob(f"{files.SET_ASIDE}*"))
    ]
    return said
