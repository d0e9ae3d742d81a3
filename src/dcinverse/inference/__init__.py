"""The methods that turn moments or samples into a model; `registry` lists them."""
