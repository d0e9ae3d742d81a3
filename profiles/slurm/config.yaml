# snakemake --profile profiles/slurm
executor: slurm
jobs: 200
local-cores: 2
# Each retry doubles the job's memory and run time.
retries: 2
keep-going: true
rerun-incomplete: true
scheduler: greedy
latency-wait: 60
# squeue works with or without an accounting database.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 15
# If your cluster asks for them:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
