"""Inputs, their checks, and the aligned arrays that the solvers work on."""
