"""The algorithms of Celis, Huang and Vishnoi, one solver for each theorem."""
