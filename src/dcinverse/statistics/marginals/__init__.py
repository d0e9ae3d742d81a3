"""The direct problem for models too large to enumerate. `direct` is the entry point."""
