"""Ballots in shards of voters on a Dask cluster."""
