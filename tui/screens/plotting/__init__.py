"""Plots drawn in terminal cells, with the log, root and downward axes of soil mechanics."""
