# What the rules import. tests/test_packaging.py keeps this in step with pyproject.toml.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11
  - biopython >=1.85
  - h5py >=3.11
  - jinja2 >=3.1
  - matplotlib-base >=3.9
  - networkx >=3.3
  - numba >=0.61
  - numpy >=2.0
  - pandas >=2.2.2
  - pyarrow >=16.0
  - pyreadstat >=1.3.3
  - python-calamine >=0.4
  - rdata >=1.0
  - rich >=13.7
  - scipy >=1.13
  - seaborn-base >=0.13.2
  - threadpoolctl >=3.5
  - typer >=0.17.5
