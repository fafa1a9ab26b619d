# Snakemake applies this to every run, beside any --profile.
# yearclass holds a lock of its own, which the system releases when a run dies. Snakemake's would outlive the run.
nolock: true
rerun-incomplete: true
# The default scheduler starts an outside solver for every batch of jobs.
scheduler: greedy
# Past this size, an input that was only touched or written again the same would re-run what follows it.
max-checksum-file-size: 1GB
