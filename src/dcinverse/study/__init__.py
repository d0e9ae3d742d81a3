"""The paper and the workflow: random models, scores against the truth, and their figures.

`plan` turns a config into jobs, and `steps` is what the jobs run.
"""
