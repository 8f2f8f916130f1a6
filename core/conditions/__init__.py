"""The conditions that the measurements must meet: one module per figure, and the finder."""
