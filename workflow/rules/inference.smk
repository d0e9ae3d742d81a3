# A rule for each method, which serves experiments and data sets alike.

for method in setup.methods:
    inference_jobs = StageJobs(f"infer-{method}")

    rule:
        name:
            rule_name(method)
        input:
            inference_jobs.inputs,
        output:
            inference_jobs.output,
        log:
            inference_jobs.log,
        conda:
            ENVIRONMENT
        threads: inference_jobs.threads
        resources:
            mem_mb=inference_jobs.mem_mb,
            runtime=inference_jobs.runtime,
        params:
            step=inference_jobs.step,
            settings=inference_jobs.settings,
        shell:
            RUN_STAGE
