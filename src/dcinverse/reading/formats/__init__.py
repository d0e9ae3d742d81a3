"""Decode each kind of file into a table that is not yet interpreted. `registry` lists them."""
