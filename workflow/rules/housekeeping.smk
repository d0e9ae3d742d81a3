rule prune:
    """Delete the stored results that the present config and code no longer use."""
    log:
        "logs/prune.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    run:
        print(prune(plan))
