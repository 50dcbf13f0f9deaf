"""Rows and columns to edges: the one path for text files, workbooks, Parquet, DataFrames, Arrow tables and arrays.

`_delimited` and `_frames` make a `Table`. `_readings` weighs the ways to read it, and `_read` carries out the winner.
"""
