"""Pictures of a fit, and the look that all figures share."""
