"""All guessing: which columns of a table are the ballots, and what their cells mean."""
