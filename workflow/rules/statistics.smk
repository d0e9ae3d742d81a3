statistics_jobs = StageJobs("statistics")


rule statistics:
    """Exact moments (trace), or samples and their moments (Gibbs), at every β."""
    input:
        statistics_jobs.inputs,
    output:
        statistics_jobs.output,
    log:
        statistics_jobs.log,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=statistics_jobs.mem_mb,
        runtime=statistics_jobs.runtime,
    params:
        step=statistics_jobs.step,
        settings=statistics_jobs.settings,
    shell:
        RUN_STAGE
