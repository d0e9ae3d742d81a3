# A data set with `test` or `folds`: which of its methods best predicts rows that it has not seen?

score_jobs = StageJobs("scores-{method}")
held_out_job = ProductJobs(lambda wildcards: plan.data.held_out)
solved_jobs = ProductJobs(lambda wildcards: plan.data.solved(wildcards.dataset))


rule score_held_out:
    """Score one method on each held-out row; with folds, refit it for each."""
    input:
        score_jobs.inputs,
    output:
        score_jobs.output,
    log:
        score_jobs.log,
    conda:
        ENVIRONMENT
    threads: score_jobs.threads
    resources:
        mem_mb=score_jobs.mem_mb,
        runtime=score_jobs.runtime,
    params:
        step=score_jobs.step,
        settings=score_jobs.settings,
    shell:
        RUN_STAGE


rule join_held_out:
    """One table and one figure over all data sets."""
    input:
        manifest=held_out_job.manifest,
        sources=held_out_job.sources,
    output:
        report("results/held_out.csv", caption="../report/held_out.rst", category="Tables"),
        report("results/held_out.png", caption="../report/held_out.rst", category="Figures"),
        "results/held_out.pdf",
    log:
        "logs/held_out.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=held_out_job.mem_mb,
        runtime=held_out_job.runtime,
    params:
        step=held_out_job.step,
    shell:
        RUN_PRODUCT


checkpoint find_solved:
    """Where methods are compared, one with no physical solution is a finding, with no files."""
    input:
        manifest=solved_jobs.manifest,
        sources=solved_jobs.sources,
    output:
        f"{STORE}/{{dataset}}/solved.json",
    log:
        "logs/{dataset}/solved.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=solved_jobs.mem_mb,
        runtime=solved_jobs.runtime,
    params:
        step=solved_jobs.step,
    shell:
        RUN_PRODUCT
