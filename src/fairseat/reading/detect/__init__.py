"""All guessing about a table. It only makes a `ReadPlan`; `choice.py` has the rules."""
