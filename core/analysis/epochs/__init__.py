"""Has anything moved? Epochs are compared by the shape of the network, whatever datum each one has."""
