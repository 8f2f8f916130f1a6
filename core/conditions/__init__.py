"""The conditions that the measurements must meet: their `formulas`, and the `search` for them. See docs/finder.md."""
