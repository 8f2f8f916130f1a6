"""What an adjustment needs first: what is determined, start coordinates, the datum and the normal equations."""
