graph_jobs = StageJobs("graphs")


rule graphs:
    """Draw the graphs, couplings and fields of a batch of instances."""
    input:
        graph_jobs.inputs,
    output:
        graph_jobs.output,
    log:
        graph_jobs.log,
    localrule: "graphs" in LIGHT
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=graph_jobs.mem_mb,
        runtime=graph_jobs.runtime,
    params:
        step=graph_jobs.step,
        settings=graph_jobs.settings,
    shell:
        RUN_STAGE
