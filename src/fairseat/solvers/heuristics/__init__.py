"""Good committees, found quickly and without a proof."""
