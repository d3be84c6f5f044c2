"""Spreadsheets, archives, and the files of statistical programs."""
