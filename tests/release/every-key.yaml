# Every key and kind that the first release took. It is planned, not run.
seed: 2
quick: true
experiments:
  complete: &base
    title: Complete
    seed: 4
    graph: {kind: complete, n: 6}
    couplings: {kind: normal, scale: 0.5}
    fields: {kind: uniform}
    betas: [0.2, 0.4]
    instances: 10
    batch: 5
    statistics: {kind: trace}
    methods: [dc]
  tree: {<<: *base, graph: {kind: tree, n: 6}, couplings: {kind: binary}}
  random: {<<: *base, graph: {kind: erdos_renyi, n: 6, degree: 2.5}, couplings: {kind: constant}}
  regular: {<<: *base, graph: {kind: random_regular, n: 6, degree: 3}, fields: {kind: student_t}}
  hubs: {<<: *base, graph: {kind: barabasi_albert, n: 6, k: 2}}
  square: {<<: *base, graph: {kind: square, side: 3, periodic: false, keep: 0.8}}
  triangular: {<<: *base, graph: {kind: triangular, side: 3}}
  listed: {<<: *base, graph: {kind: edge_list, path: pairs.txt}}
  sampled:
    <<: *base
    statistics: {kind: gibbs, samples: 1e3, thin: 10, burn_in: 100}
    methods: [ip, mf, tap, sp, ep, sm, sm4, dc, pl, ml, dc-sparse, pl-sparse, auto, told, own]
  shorter: {samples_of: sampled, sample_sizes: [100, 1000], methods: [dc, lasso]}
methods:
  told: {method: pl-sparse, true_graph: true, label: Told}
  lasso: {method: pl, options: {penalty: l1, strength: ebic, tolerance: 0.001}}
  own: {function: "my_methods.py:ridge", needs: samples, options: {ridge: 0.2}}
figures:
  both:
    panels: [sampled, shorter]
    x: beta
    scale: log
    insets_below: 0.3
    labels: {dc: Ours}
    best_of: [ip, mf]
    best_label: best
    on_demand: false
datasets:
  plain: {path: answers.csv}
  text:
    path: answers.csv
    methods: [pl, lasso]
    convention: "01"
    ordered: true
    graph: pairs.txt
    format: text
    encoding: utf-8
    delimiter: ","
    skip_rows: 0
    header: true
    transpose: false
    columns: ["1:5"]
    drop: [worry]
    counts: guilt
    missing: [-9]
    positive: 1
    min_count: 2
  array: {path: answers.csv, variable: raster, spin_axis: 1, names: [a, b], threshold: median, n_samples: 300}
