"""From moments or samples to a model. `registry` lists the methods, and `dispatch` calls them."""
