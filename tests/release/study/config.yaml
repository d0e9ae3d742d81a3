seed: 3
experiments:
  glass:
    graph: {kind: random_regular, n: 6, degree: 3}
    couplings: {kind: normal, scale: 1}
    fields: {kind: uniform, scale: 0.5}
    betas: [0.2, 0.4]
    instances: 2
    statistics: {kind: gibbs, samples: 400, thin: 5}
    methods: [dc, mine]
methods:
  mine: {function: "my_methods.py:ridge", needs: samples, options: {ridge: 0.1}, label: Mine}
datasets:
  answers: {path: answers.csv, methods: [dc], drop: [guilt], convention: "01"}
