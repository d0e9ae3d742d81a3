"""How far to trust a fit: `uncertainty` of its parameters, and `goodness` of its predictions."""
