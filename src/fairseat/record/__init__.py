"""The files that a count is written to, and the recount that verifies its record."""
