"""Models of more than two values: one core of conditionals, for categories and for ratings."""
