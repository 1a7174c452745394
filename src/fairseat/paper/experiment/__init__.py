"""The experiment of the paper's section 8."""
