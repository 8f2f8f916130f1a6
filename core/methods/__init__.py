"""The ways to adjust: by conditions, by coordinates, and graphic."""
