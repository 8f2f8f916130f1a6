"""Finds where the formulas apply in a network, and picks an independent set of conditions."""
