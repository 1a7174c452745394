"""The version of this release, which every record names."""

__version__ = "0.3.0"

# A record's approximation can be repeated only by the release that made it.
EARLIER_RELEASES = ("0.1.0", "0.2.0")
