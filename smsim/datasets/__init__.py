"""The teaching datasets. `load` and `names` are public.

Each has a module with a `CARD` and a `build` function, and a line in `_MODULES`. One that is made
of other people's files also has a `SOURCE`, and its `build` is given the folder that holds them.
"""

from types import ModuleType

from smsim.core.errors import InputError, require_choice
from smsim.datasets import (
    cakemap,
    calm,
    commute,
    crumbshire,
    hearthdale,
    sheffield,
    simple,
    small_area,
)
from smsim.datasets.published import Source
from smsim.model.dataset import Card, Dataset

__all__ = ["load", "names"]

_MODULES: dict[str, ModuleType] = {
    "simple": simple,
    "commute": commute,
    "crumbshire": crumbshire,
    "hearthdale": hearthdale,
    "cakemap": cakemap,
    "small-area": small_area,
    "sheffield": sheffield,
    "calm": calm,
}
CARDS: dict[str, Card] = {name: module.CARD for name, module in _MODULES.items()}
SOURCES: dict[str, Source] = {
    name: module.SOURCE for name, module in _MODULES.items() if hasattr(module, "SOURCE")
}


def names() -> list[str]:
    """Every dataset's name.

    Use it to try something on them all.

    Returns
    -------
    list of str
        The names that `load` takes, with the built-in datasets first.

    Examples
    --------
    >>> import smsim
    >>> smsim.datasets.names()[:3]
    ['simple', 'commute', 'crumbshire']
    """
    return list(_MODULES)


def is_ready(name: str) -> bool:
    """Whether a dataset can be loaded with no download."""
    return name not in SOURCES or SOURCES[name].folder() is not None


def load(name: str, *, download: bool = False) -> Dataset:
    """A teaching dataset.

    Use one to learn on, or to reproduce a published result.

    Parameters
    ----------
    name
        One of `names()`. "simple", "commute", "crumbshire" and "hearthdale" are built in. The
        others are looked for in `SMSIM_DATA_DIR`, then in the cache.
    download
        Fetch the files if they are not there, or are damaged. Without it, nothing is fetched.

    Returns
    -------
    Dataset
        Its `problem`, its `boundaries` (or None) and its `card`, which says where it comes from.

    Examples
    --------
    >>> import smsim
    >>> smsim.datasets.load("simple").problem
    Problem(5 respondents, 6 zones, constraints: age, sex)
    """
    require_choice("dataset", name, _MODULES)
    if name not in SOURCES:
        return _MODULES[name].build()
    try:
        folder = SOURCES[name].checked_folder()
    except InputError:
        if not download:
            raise
        SOURCES[name].download()
        folder = SOURCES[name].checked_folder()
    return _MODULES[name].build(folder)
