site_name: dcinverse
site_description: Infer the network behind binary data, ratings or sequences
strict: true
use_directory_urls: false # The built pages then open from disk; only search needs a server.

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Guides:
      - Analyses: analyses.md
      - Ratings and categories: ratings.md
      - Protein and RNA families: sequences.md
      - Spike trains: spikes.md
      - Choosing a method: methods.md
      - The workflow: workflow.md
      - On a cluster: cluster.md
      - Extending: extending.md
  - Reference:
      - Reading data: data.md
      - Commands and results: results.md
      - Python interface: api.md
      - The direct problem: direct.md
      - Speed and memory: performance.md
  - Explanation:
      - The default method: auto.md
      - The default on real data: real-data.md
      - Errors and goodness of fit: uncertainty.md
      - Maximum likelihood: likelihood.md
      - Pseudo-likelihood: pseudolikelihood.md
      - Sparse Density Consistency: dc-sparse.md
      - The formulas: mathematics.md
      - The paper, reproduced: paper.md

theme:
  name: material
  font: false # No page asks another host for anything.
  features: [content.code.copy, navigation.sections, toc.integrate]

hooks: [scripts/site_files.py]
watch: [README.md, src]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            line_length: 80
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
