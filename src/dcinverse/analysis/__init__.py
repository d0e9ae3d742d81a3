"""Questions put to a model, once it has been fitted."""
