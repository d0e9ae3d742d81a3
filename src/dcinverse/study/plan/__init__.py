"""From a config to jobs. Snakemake imports this at every start, so it imports no NumPy."""
