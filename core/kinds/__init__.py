"""One module per observation kind: its value and derivatives from coordinates."""
