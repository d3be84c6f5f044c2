"""The one projection of every map: from longitude and latitude to a flat sheet.

The sheet's longer side is 1 long, and (0, 0) is its bottom left corner. So a length on any map is a
share of that map's size.
"""

from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import Floats

KM_IN_A_DEGREE = 111.2  # of latitude


@dataclass(frozen=True)
class Sheet:
    """An equirectangular projection of these bounds, true to scale at their middle latitude.

    >>> sheet = Sheet(west=0, south=59, east=2, north=61)  # at 60°, longitude is half as long
    >>> sheet.project(np.array([2, 60])).round(2).tolist()
    [0.5, 0.5]
    """

    west: float
    south: float
    east: float
    north: float

    @property
    def _degree_of_longitude(self) -> float:
        """Its length at the middle latitude, in degrees of latitude."""
        return float(np.cos(np.radians((self.south + self.north) / 2)))

    @property
    def _longer_side(self) -> float:
        """Its length in degrees of latitude."""
        return max((self.east - self.west) * self._degree_of_longitude, self.north - self.south)

    @property
    def scale(self) -> Floats:
        """The lengths on the sheet of a degree of longitude, and of a degree of latitude."""
        return np.array([self._degree_of_longitude, 1]) / self._longer_side

    @property
    def width(self) -> float:
        return float((self.east - self.west) * self.scale[0])

    @property
    def height(self) -> float:
        return float((self.north - self.south) * self.scale[1])

    @property
    def km(self) -> float:
        """The kilometres that the sheet's longer side stands for."""
        return float(self._longer_side * KM_IN_A_DEGREE)

    def project(self, degrees: Floats) -> Floats:
        """The x and y on the sheet of rows of longitude and latitude."""
        return np.asarray((degrees - [self.west, self.south]) * self.scale)

    def from_top_left(self, points: Floats, longer_side: float) -> Floats:
        """Points of the sheet as pictures measure them: downwards, and in units of their own."""
        return np.asarray((points - [0, self.height]) * [longer_side, -longer_side])
