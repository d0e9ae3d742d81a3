"""Maximum likelihood, by enumeration or by sampling. `likelihood` is the entry point."""
