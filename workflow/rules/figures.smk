figure_jobs = ProductJobs(lambda wildcards: plan.figure(wildcards.name))


rule figure:
    """Draw a figure, and list the means behind it."""
    input:
        manifest=figure_jobs.manifest,
        sources=figure_jobs.sources,
    output:
        "results/figures/{name}.pdf",
        report("results/figures/{name}.png", caption="../report/figure.rst", category="Figures"),
        "results/figures/{name}.csv",
    log:
        "logs/figures/{name}.log",
    localrule: "summaries" in LIGHT
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=figure_jobs.mem_mb,
        runtime=figure_jobs.runtime,
    params:
        step=figure_jobs.step,
        caption=figure_caption,
    shell:
        RUN_PRODUCT


# `snakemake figure2` draws that figure alone.
for figure_name in setup.figures:

    rule:
        name:
            figure_name
        input:
            figure_files(figure_name),
        localrule: True
