cores: all
# The default scheduler starts a solver for every round of jobs, which costs more than it saves.
scheduler: greedy
rerun-incomplete: true
keep-going: true
