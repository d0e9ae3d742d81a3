# What the rules import. tests/test_packaging.py keeps this in step with pyproject.toml.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11
  - h5py >=3.11
  - jinja2 >=3.1
  - matplotlib-base >=3.9
  - networkx >=3.3
  - numba >=0.61
  - numpy >=2.0
  - openpyxl >=3.1
  - pandas >=2.2
  - rdata >=1.0
  - rich >=13.7
  - scipy >=1.13
  - threadpoolctl >=3.5
  - typer >=0.16
