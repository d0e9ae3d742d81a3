"""Methods that are formulas in the moments: pairs, mean field, and DC with its relatives."""
