# Replicate jobs go to SLURM; all other rules are local. Memory and run time are set on each rule.
# Give --partition and --account to yearclass, or copy this folder and add:
#   default-resources: {slurm_partition: NAME, slurm_account: NAME}
executor: slurm
jobs: 100
retries: 2
latency-wait: 60
# squeue works on every cluster; sacct, the default, hangs where there is no accounting.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
seconds-between-status-checks: 5
