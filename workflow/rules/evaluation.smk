evaluation_jobs = StageJobs("metrics")
table_job = ProductJobs(lambda wildcards: plan.table)
claims_job = ProductJobs(lambda wildcards: plan.claims)


rule evaluate:
    """Score every method's estimates for a batch of instances."""
    input:
        evaluation_jobs.inputs,
    output:
        evaluation_jobs.output,
    log:
        evaluation_jobs.log,
    localrule: "evaluate" in LIGHT
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=evaluation_jobs.mem_mb,
        runtime=evaluation_jobs.runtime,
    params:
        step=evaluation_jobs.step,
        settings=evaluation_jobs.settings,
    shell:
        RUN_STAGE


rule metrics:
    """Join all scores in one tidy table."""
    input:
        manifest=table_job.manifest,
        sources=table_job.sources,
    output:
        report("results/metrics.csv", caption="../report/metrics.rst", category="Tables"),
    log:
        "logs/metrics.log",
    localrule: "summaries" in LIGHT
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=table_job.mem_mb,
        runtime=table_job.runtime,
    params:
        step=table_job.step,
    shell:
        RUN_PRODUCT


rule claims:
    """Judge the paper's claims by this run's numbers."""
    input:
        manifest=claims_job.manifest,
        sources=claims_job.sources,
    output:
        report("results/claims.md", caption="../report/claims.rst", category="Tables"),
    log:
        "logs/claims.log",
    localrule: "summaries" in LIGHT
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=claims_job.mem_mb,
        runtime=claims_job.runtime,
    params:
        step=claims_job.step,
    shell:
        RUN_PRODUCT
