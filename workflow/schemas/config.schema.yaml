$schema: https://json-schema.org/draft/2020-12/schema
description: The config of the dcinverse workflow.
type: object
additionalProperties: false
properties:
  seed: {$ref: "#/$defs/seed"}
  quick:
    description: Run a fifth of the instances with a tenth of the thinning, and say so on the figures.
    type: boolean
  experiments:
    description: Simulated comparisons of methods, by name.
    type: [object, "null"]
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/experiment"}
  methods:
    description: Variants of the built-in methods, and methods of your own, by name.
    type: [object, "null"]
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/method"}
  figures:
    description: Figures by name. An experiment that is in none gets one of its own.
    type: [object, "null"]
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/figure"}
  datasets:
    description: Data files to fit, by name.
    type: [object, "null"]
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/dataset"}

$defs:
  name:
    description: A name becomes a file name, so use letters, digits, _, - and . only.
    pattern: '^\w[\w.-]*$'
  seed: {description: The root of all random streams; 1 by default., type: integer, minimum: 0}
  names: {type: array, items: {type: string}, minItems: 1, uniqueItems: true}
  fdr: {description: The share of false edges to allow; 0.05 by default., type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  spins: {description: The number of spins., type: integer, minimum: 2}

  experiment:
    type: object
    additionalProperties: false
    required: [methods]
    if: {required: [samples_of]}
    else: {required: [graph, couplings, betas, instances, statistics]}
    properties:
      title: {description: The heading of its panel; its name by default., type: string}
      seed: {$ref: "#/$defs/seed"}
      graph: {$ref: "#/$defs/graph"}
      couplings: {$ref: "#/$defs/distribution"}
      fields: {description: Zero by default., $ref: "#/$defs/distribution"}
      betas:
        description: Inverse temperatures; each multiplies the couplings and the fields.
        type: array
        items: {type: number, exclusiveMinimum: 0}
        minItems: 1
        uniqueItems: true
      instances: {description: The number of random models., type: integer, minimum: 1}
      statistics: {$ref: "#/$defs/statistics"}
      methods: {description: "The methods to compare, such as [mf, dc].", $ref: "#/$defs/names"}
      sample_sizes:
        description: Fit the first so many samples of each chain; all of them by default.
        type: array
        items: {type: integer, minimum: 2}
        minItems: 1
        uniqueItems: true
      samples_of:
        description: Reuse the models and statistics of this experiment, at some of its betas.
        type: string
      batch:
        description: Instances in one job; chosen from their cost by default. No number depends on it.
        type: integer
        minimum: 1

  graph:
    description: "For example {kind: erdos_renyi, n: 20, degree: 3}."
    type: object
    required: [kind]
    properties:
      kind:
        description: The family of graphs.
        enum: [complete, erdos_renyi, random_regular, barabasi_albert, tree, square, triangular, edge_list]
    allOf:
      - if: {required: [kind], properties: {kind: {enum: [complete, tree]}}}
        then:
          additionalProperties: false
          required: [n]
          properties: {kind: {}, n: {$ref: "#/$defs/spins"}}
      - if: {required: [kind], properties: {kind: {const: erdos_renyi}}}
        then:
          additionalProperties: false
          required: [n, degree]
          properties:
            kind: {}
            n: {$ref: "#/$defs/spins"}
            degree: {description: The mean number of neighbours., type: number, exclusiveMinimum: 0}
      - if: {required: [kind], properties: {kind: {const: random_regular}}}
        then:
          additionalProperties: false
          required: [n, degree]
          properties:
            kind: {}
            n: {$ref: "#/$defs/spins"}
            degree: {description: The number of neighbours., type: integer, minimum: 1}
      - if: {required: [kind], properties: {kind: {const: barabasi_albert}}}
        then:
          additionalProperties: false
          required: [n, k]
          properties:
            kind: {}
            n: {$ref: "#/$defs/spins"}
            k: {description: "The edges of each new spin, and the spins at the start.", type: integer, minimum: 1}
      - if: {required: [kind], properties: {kind: {enum: [square, triangular]}}}
        then:
          additionalProperties: false
          required: [side]
          properties:
            kind: {}
            side: {description: The lattice has side × side spins., type: integer, minimum: 2}
            periodic: {description: Whether the borders wrap round; true by default., type: boolean}
            keep: {description: The share of edges kept; 1 by default., type: number, exclusiveMinimum: 0, maximum: 1}
      - if: {required: [kind], properties: {kind: {const: edge_list}}}
        then:
          additionalProperties: false
          required: [path]
          properties:
            kind: {}
            path: {description: A text file with the two ends of an edge on each line., type: string}

  distribution:
    description: "For example {kind: normal, scale: 1}."
    type: object
    additionalProperties: false
    required: [kind]
    properties:
      kind:
        description: N(0, 1), U(0, 1), ±1, 1, or Student's t with 3 degrees of freedom.
        enum: [normal, uniform, binary, constant, student_t]
      scale: {description: Multiplies each value; 1 by default., type: number}

  statistics:
    description: "Either {kind: trace} or {kind: gibbs, samples: 100000}."
    type: object
    required: [kind]
    properties:
      kind: {description: Exact moments or samples., enum: [trace, gibbs]}
    allOf:
      - if: {required: [kind], properties: {kind: {const: trace}}}
        then: {additionalProperties: false, properties: {kind: {}}}
      - if: {required: [kind], properties: {kind: {const: gibbs}}}
        then:
          additionalProperties: false
          required: [samples]
          properties:
            kind: {}
            samples: {description: The length of each chain., type: integer, minimum: 2}
            thin: {description: Sweeps between samples; 100 by default., type: integer, minimum: 1}
            burn_in: {description: Sweeps before the first; as many as samples by default., type: integer, minimum: 0}

  method:
    type: object
    additionalProperties: false
    properties:
      method: {description: The built-in method to vary., type: string}
      function:
        description: Name a function of your own as FILE.py:NAME.
        type: string
        pattern: '\.py:\w+$'
      needs: {description: What that function takes; moments by default., enum: [moments, samples, either]}
      options: {description: Keyword arguments for the method., type: object}
      true_graph: {description: Give it each instance's own graph as `graph`., type: boolean}
      label: {description: Its name in legends., type: string}

  figure:
    type: object
    additionalProperties: false
    required: [panels]
    properties:
      panels: {description: The experiments to show., $ref: "#/$defs/names"}
      x: {description: "The horizontal axis; samples if there are several sizes, else beta.", enum: [beta, samples]}
      scale: {description: Of the errors; log for samples and linear for a trace by default., enum: [linear, log]}
      insets_below: {description: Repeat the curves up to this β in log-scale insets., type: number}
      labels: {description: Names of methods in this legend., type: object, additionalProperties: {type: string}}
      best_of: {description: Draw these methods as one line; their best at each point., $ref: "#/$defs/names"}
      best_label: {description: That line's name in the legend., type: string}
      on_demand: {description: Run it only when asked for by name., type: boolean}

  dataset:
    type: object
    additionalProperties: false
    required: [path]
    properties:
      path: {description: "The data file, or the folder of a spike sorter. With {name} in it, each file that fits is a data set.", type: string}
      methods: {description: "The methods to fit it by; [auto] by default.", $ref: "#/$defs/names"}
      test: {description: "A second file, coded like the first, on which to score the methods.", type: string}
      folds: {description: "Score the methods by cross-validation, in this many folds.", type: integer, minimum: 2}
      analyses: {$ref: "#/$defs/analyses"}
      convention: {description: "Of the files written: pm1 (the default) or \"01\".", enum: [pm1, "01"]}
      ordered: {description: Whether the rows are in time order., type: boolean}
      fdr: {$ref: "#/$defs/fdr"}
      calibrate: {description: "Whether auto may adjust its model until its samples match the data; true by default.", type: boolean}
      graph: {description: "The only edges allowed: pairs of names, or a file of them."}
      structure: {description: "For an alignment: a PDB or mmCIF file to check its contacts against.", type: string}
      # The reader's options; docs/data.md has them in full.
      format: {description: "Such as text, items, xlsx, spss, parquet, mat or r; by default, from the content."}
      variable: {description: "The array, data frame or sheet to read, if there are several."}
      encoding: {description: "The encoding of a text file, such as cp1251 or shift_jis."}
      delimiter: {description: "What separates values: one character, 'tab' or 'space'."}
      skip_rows: {description: "How many lines to ignore at the top of the file.", type: integer}
      header: {description: "Whether the first row holds the names of the columns.", type: boolean}
      transpose: {description: "Whether each row is a variable, rather than a sample.", type: boolean}
      spin_axis: {description: "The axis of the variables, from 0, in an array of 3 or more.", type: integer}
      names: {description: "The variables' names, or a file with one on each line."}
      columns: {description: "Fit only these columns: names, numbers from 1, or ranges such as 2:17."}
      drop: {description: "Leave out these columns, given in the same way."}
      counts: {description: "The column that says how many times each row was observed."}
      missing: {description: "Codes for a missing value, besides empty, NA and ?."}
      scale: {description: "ordinal for ratings, or categorical; by default binary, unless the file is an alignment.", enum: [binary, ordinal, categorical]}
      levels: {description: "All the levels of ratings, from low to high, or of categories."}
      threshold: {description: "Values above this become +1, the rest -1: a number, or each column's 'median' or 'mean'."}
      positive: {description: "The value, or values, that become +1."}
      min_count: {description: "Leave out variables whose rarer value occurs less often.", type: integer}
      n_samples: {description: "The number of samples behind given moments; inf if exact."}
      long: {description: "For a row to each sample and variable: the columns SAMPLE,VARIABLE and, if any, VALUE."}
      bin: {description: "For spike times: the width of a bin of time, in seconds.", type: number, exclusiveMinimum: 0}
      empty_rows: {description: "Whether empty rows are samples in which nothing is present.", type: boolean}
      as_is: {description: "Take rows as samples and numbers as answers, whatever they look like.", type: boolean}
      cluster: {description: "The column that says which rows belong together, as to one person."}
      sampling_weights: {description: "The column of survey weights, which are not counts."}
      covariates: {description: "Columns to adjust for, such as age and sex."}

  analyses:
    description: "Names, as in [centrality, landscape], or each with its options, as in {stability: {refits: 100}}."
    type: [array, object]
    items: {enum: [centrality, stability, information, interventions, landscape, predictions, comparison]}
    additionalProperties: false
    properties:
      centrality:
        description: Which variables matter, and the communities that they form.
        type: [object, "null"]
        additionalProperties: false
        properties:
          communities: &communities
            description: "Your own, in place of those found: each label with its names, or a CSV file of name and label."
            type: [object, string]
      stability:
        description: The case-dropping coefficient of each centrality.
        type: [object, "null"]
        additionalProperties: false
        properties:
          communities: *communities
          refits: {description: For each share of dropped rows; 50 by default., type: integer, minimum: 1}
          seed: &analysis_seed {description: Of its random draws; 0 by default., type: integer, minimum: 0}
      information:
        description: The partition function, the entropy, and the share of the multi-information that pairs explain.
        type: [object, "null"]
        additionalProperties: false
        properties:
          effort: &effort {description: Scales the sampling behind ln Z; 1 by default., type: number, exclusiveMinimum: 0}
          seed: *analysis_seed
      interventions:
        description: The change in the number active when each field is lowered or raised.
        type: [object, "null"]
        additionalProperties: false
        properties:
          amount: {description: How far each 0/1 field moves; 1 by default., type: number, exclusiveMinimum: 0}
          seed: *analysis_seed
      landscape:
        description: Local minima, their basins and the barriers between them.
        type: [object, "null"]
        additionalProperties: false
        properties: {}
      predictions:
        description: The probability of each value given the rest of its row, and of each row.
        type: [object, "null"]
        additionalProperties: false
        properties:
          data: {description: The rows to predict; the fitted file by default., type: string}
          effort: *effort
          seed: *analysis_seed
      comparison:
        description: "Whether groups differ in their couplings, as in {group: sex}."
        type: object
        additionalProperties: false
        required: [group]
        properties:
          group: {description: The column that labels the groups., type: [string, integer]}
          fdr: {$ref: "#/$defs/fdr"}
          seed: *analysis_seed
