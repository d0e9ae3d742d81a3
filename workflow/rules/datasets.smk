# A data set is fitted by the rules of inference.smk; this turns each fit into files to read.

DATASET_FOLDER = "results/datasets/{dataset}/{method}"
DATASET_PLOT = f"{DATASET_FOLDER}/network.png"
DATASET_FILES = [
    f"{DATASET_FOLDER}/{name}"
    for name in (
        "couplings.csv",
        "fields.csv",
        "edges.csv",
        "network.graphml",
        "network.pdf",
        "model.h5",
        "report.html",
    )
]
export_jobs = ProductJobs(lambda wildcards: plan.export(wildcards.dataset, wildcards.method))


rule export:
    """Write what `dcinverse fit` writes, and a plot."""
    input:
        manifest=export_jobs.manifest,
        sources=export_jobs.sources,
    output:
        report(
            DATASET_PLOT,
            caption="../report/dataset.rst",
            category="Data sets",
            labels={"data set": "{dataset}", "method": "{method}"},
        ),
        DATASET_FILES,
    log:
        "logs/{dataset}/export-{method}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=export_jobs.mem_mb,
        runtime=export_jobs.runtime,
    params:
        step=export_jobs.step,
    shell:
        RUN_PRODUCT
