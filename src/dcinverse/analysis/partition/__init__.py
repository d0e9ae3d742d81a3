"""The partition function and the entropy: by enumeration, by elimination, or by annealing."""
