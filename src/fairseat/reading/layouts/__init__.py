"""The strict reader of tables. It follows a `ReadPlan` and guesses nothing."""
