"""`elect`, `score` and the result."""
