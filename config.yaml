# The experiments of "A Density Consistency approach to the inverse Ising problem", at full size.
# workflow/schemas/config.schema.yaml describes every key. Couplings and fields are those at β = 1.

seed: 1

experiments:
  fig1a: &figure1
    title: Fully connected, weak fields
    graph: {kind: complete, n: 20}
    couplings: {kind: binary, scale: 0.22360679775} # 1/√N
    fields: {kind: uniform, scale: 0.1}
    betas: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2]
    instances: 30
    statistics: {kind: trace}
    methods: [sm, sm4, ep, dc]
  fig1b:
    <<: *figure1
    title: Fully connected, strong fields
    fields: {kind: uniform, scale: 0.5}

  fig2a: &figure2
    title: Erdős–Rényi
    graph: {kind: erdos_renyi, n: 20, degree: 3}
    couplings: {kind: normal, scale: 1}
    fields: {kind: constant, scale: 1}
    betas: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5]
    instances: 50
    statistics: {kind: trace}
    methods: [ip, mf, tap, sp, sm, dc]
  fig2b:
    <<: *figure2
    title: Diluted square
    graph: {kind: square, side: 4, keep: 0.7}
    couplings: {kind: uniform, scale: 1}
    fields: {kind: binary, scale: 0.5}
  fig2c:
    <<: *figure2
    title: Random regular
    graph: {kind: random_regular, n: 20, degree: 4}
    couplings: {kind: constant, scale: 1}
    fields: {kind: constant, scale: 0.1}
  fig2d:
    <<: *figure2
    title: Triangular
    graph: {kind: triangular, side: 4}
    couplings: {kind: constant, scale: -1}
    fields: {kind: binary, scale: 0.6}

  fig3a: &figure3
    title: Barabási–Albert
    graph: {kind: barabasi_albert, n: 50, k: 2}
    couplings: {kind: binary, scale: 1}
    fields: {kind: constant, scale: 0.7}
    betas: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
    instances: 20
    statistics: {kind: gibbs, samples: 100000, thin: 100}
    methods: [ip, mf, tap, sp, sm, dc, pl]
  fig3b:
    <<: *figure3
    title: Square lattice
    graph: {kind: square, side: 7}
    fields: {kind: constant, scale: 0.5}
  fig3c:
    <<: *figure3
    title: Random regular
    graph: {kind: random_regular, n: 50, degree: 4}
    fields: {kind: binary, scale: 0.3}
  fig3d:
    <<: *figure3
    title: Erdős–Rényi
    graph: {kind: erdos_renyi, n: 50, degree: 4}
    couplings: {kind: constant, scale: 1}
    fields: {kind: uniform, scale: 0.3}

  fig4:
    samples_of: fig3a
    betas: [0.2, 0.4, 0.7, 1]
    sample_sizes: [100, 300, 1000, 3000, 10000, 30000, 100000]
    methods: [ip, mf, tap, sp, sm, dc, pl]

  # Not in the paper: our methods on the chains of its Figure 3. `snakemake figure5` runs these.
  fig5a: &figure5
    samples_of: fig3a
    betas: [0.2, 0.4, 0.7, 1]
    sample_sizes: [100, 1000, 10000]
    instances: 10
    methods: [ip, mf, tap, sp, sm, dc, pl, dc-sparse, pl-sparse, auto, true-graph]
  fig5b: {<<: *figure5, samples_of: fig3b}
  fig5c: {<<: *figure5, samples_of: fig3c}
  fig5d: {<<: *figure5, samples_of: fig3d}

# Variants of the built-in methods, and methods of your own.
methods:
  true-graph: {method: pl-sparse, true_graph: true, label: PL told the true graph}
  # mine: {function: "my_methods.py:infer", label: Mine}

# An experiment that is in no figure gets one of its own.
figures:
  figure1: {panels: [fig1a, fig1b], insets_below: 0.5, labels: {sm: SMg}}
  figure2: {panels: [fig2a, fig2b, fig2c, fig2d]}
  figure3: {panels: [fig3a, fig3b, fig3c, fig3d]}
  figure4: {panels: [fig4]}
  figure5:
    panels: [fig5a, fig5b, fig5c, fig5d]
    x: beta
    best_of: [ip, mf, tap, sp, sm, dc, pl]
    best_label: best of the paper's seven
    on_demand: true

datasets:
  # votes: {path: data/votes.csv, methods: [auto, dc]}
