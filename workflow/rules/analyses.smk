# A rule for each question that a data set can ask. All start from the store, so none reruns a fit.

for analysis in ANALYSES:
    analysis_jobs = ProductJobs(
        lambda wildcards, name=analysis: plan.data.analysis(
            wildcards.dataset, wildcards.method, name
        )
    )

    rule:
        name:
            f"analyse_{analysis}"
        input:
            manifest=analysis_jobs.manifest,
            sources=analysis_jobs.sources,
        output:
            analysis_files(analysis),
        log:
            f"logs/{{dataset}}/{analysis}-{{method}}.log",
        conda:
            ENVIRONMENT
        threads: analysis_jobs.threads
        resources:
            mem_mb=analysis_jobs.mem_mb,
            runtime=analysis_jobs.runtime,
        params:
            step=analysis_jobs.step,
        shell:
            RUN_PRODUCT


comparison_jobs = ProductJobs(lambda wildcards: plan.data.comparison(wildcards.dataset))


rule analyse_comparison:
    """Test whether the groups of a data set differ. This needs its rows, and no fit."""
    input:
        manifest=comparison_jobs.manifest,
        sources=comparison_jobs.sources,
    output:
        COMPARED,
    log:
        "logs/{dataset}/comparison.log",
    conda:
        ENVIRONMENT
    threads: comparison_jobs.threads
    resources:
        mem_mb=comparison_jobs.mem_mb,
        runtime=comparison_jobs.runtime,
    params:
        step=comparison_jobs.step,
    shell:
        RUN_PRODUCT
