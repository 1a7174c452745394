"""Ratings in chunks, for many files or one too large to hold as a table."""
