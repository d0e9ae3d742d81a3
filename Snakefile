# The paper's experiments and a user's data sets; docs/workflow.md is the manual.
#
# graphs → statistics → infer_<method> → evaluate → figures, metrics.csv and claims.md.
# Between the rules, results lie at results/store/<experiment>/<stage>-<key>/<instances>.h5.


include: "workflow/rules/common.smk"
include: "workflow/rules/graphs.smk"
include: "workflow/rules/statistics.smk"
include: "workflow/rules/inference.smk"
include: "workflow/rules/evaluation.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/datasets.smk"
include: "workflow/rules/held_out.smk"
include: "workflow/rules/analyses.smk"
include: "workflow/rules/housekeeping.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        *default_targets(),
    localrule: True
