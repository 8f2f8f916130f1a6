"""What went wrong in the field. docs/blunders.md has the method."""
