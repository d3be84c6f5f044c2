"""Census tables as statistics offices hand them out.

`reader` drives the rest: `layout` finds the zones and the cells, `filtering` leaves out what is no
count, and `totals` finds the sums and checks the reading against them.
"""
