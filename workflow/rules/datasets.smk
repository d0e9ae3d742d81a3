# A data set is measured here, fitted by the rules of inference.smk, and exported here.

size_jobs = StageJobs("size")
export_jobs = ProductJobs(lambda wildcards: plan.data.export(wildcards.dataset, wildcards.method))


rule measure_dataset:
    """Read a data set, so that the jobs that follow can ask for what its size needs."""
    output:
        size_jobs.output,
    log:
        size_jobs.log,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=size_jobs.mem_mb,
        runtime=size_jobs.runtime,
    params:
        step=size_jobs.step,
        settings=size_jobs.settings,
    shell:
        RUN_STAGE


rule export:
    """Write what `dcinverse fit` writes, and a plot."""
    input:
        manifest=export_jobs.manifest,
        sources=export_jobs.sources,
    output:
        report(
            f"{FOLDER}/{EXPORTED[0]}",
            caption="../report/dataset.rst",
            category="Data sets",
            labels={"data set": "{dataset}", "method": "{method}"},
        ),
        [f"{FOLDER}/{name}" for name in EXPORTED[1:]],
    log:
        "logs/{dataset}/export-{method}.log",
    wildcard_constraints:
        dataset=one_of(name for name, entry in setup.datasets.items() if not entry.aligned),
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


use rule export as export_family with:
    output:
        report(
            f"{FOLDER}/{EXPORTED[0]}",
            caption="../report/family.rst",
            category="Data sets",
            labels={"data set": "{dataset}", "method": "{method}"},
        ),
        [f"{FOLDER}/{name}" for name in EXPORTED_OF_FAMILY[1:]],
    wildcard_constraints:
        dataset=one_of(name for name, entry in setup.datasets.items() if entry.aligned),
