"""Tests, reliability, ellipses and the search for blunders."""
