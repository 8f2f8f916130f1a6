"""The formula of each figure, to be read beside its paper."""
