"""Projections as users and their files state them. PROJ would open any file that one names."""

import re

from smsim.core.errors import InputError

# These name only what comes with PROJ. R and GDAL write them for ordinary projections.
STANDARD_GRID = r"@?(?:null|conus|alaska|ntv2_0\.gsb|ntv1_can\.dat)"
STANDARD_GRIDS = rf"{STANDARD_GRID}(?:,{STANDARD_GRID})*"
BUILT_IN = re.compile(
    rf'(?:\+init=(?:epsg|esri):\d+|\+nadgrids={STANDARD_GRIDS}|"PROJ4_GRIDS",\s*"{STANDARD_GRIDS})'
    r'(?=\s+\+|\s*"\s*\]|\s*\Z)',
    re.IGNORECASE,
)
# Braces and backslashes are JSON, in which any of the words could be spelt another way.
NAMES_A_FILE = re.compile(
    r"grids|\binit\b|\bfile\b|parameterfile|geoidmodel|\bmodel\s*=|[{\\]", re.IGNORECASE
)


def code(name: str) -> str:
    """The name, once it is seen to be a projection's code or name, and nothing more."""
    if not name.replace(":", "").replace(".", "").replace(" ", "").isalnum():
        raise InputError(f'"{name}" is not a projection. Give its code, such as "EPSG:27700".')
    return name


def require_self_contained(file: str, definition: str) -> None:
    """Refuse well-known text or a PROJ string that names a file, before GDAL or PROJ sees it."""
    if NAMES_A_FILE.search(BUILT_IN.sub(" ", definition)):
        raise InputError(
            f"The projection of {file} refers to another file, which smsim will not open. Give "
            'its crs, such as "EPSG:27700" for the British National Grid.'
        )
