"""Inputs, their checks, and the arrays that the solvers work on."""
