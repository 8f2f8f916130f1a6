"""What a result tells: precision, tests, closures, suspects and the papers' tables."""
