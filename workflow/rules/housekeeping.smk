rule prune:
    """Delete the stored results that the present config and code no longer use."""
    log:
        "logs/prune.log",
    localrule: True
    run:
        print(prune(plan))
