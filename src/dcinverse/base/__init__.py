"""What every wing uses: the model's types, errors and limits, kernels' tools and safe files."""
