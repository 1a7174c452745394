"""Formats that say for themselves what they hold: PrefLib, Pabulib, BLT and profiles."""
