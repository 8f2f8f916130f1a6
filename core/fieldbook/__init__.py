"""What a field book means, once for every format: faces, rounds, heights, sigmas and the checks of all input."""
