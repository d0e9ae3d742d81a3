"""From a model or from samples to moments: exactly, by sampling, or by approximation."""
