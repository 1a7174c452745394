"""The ways to find a rule's committee, and the evidence that each leaves."""
