"""The six panes. Each draws a part of the `State`."""
