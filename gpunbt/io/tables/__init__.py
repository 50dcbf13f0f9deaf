"""Rows and columns to edges: the one path for text files, workbooks, Parquet, frames, arrays and lists of rows.

`_delimited` and `_frames` make a `Table`. In `_shapes`, the ways to read it compete: `_readings` speaks for rows of
edges and lists of neighbours, and `_matrix_claims` for a matrix. `_ends`, `_lists` and `_matrix` carry out the winner.
"""
