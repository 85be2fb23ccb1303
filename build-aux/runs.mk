# Runs: datasets, checkpoints, experiments and the refmap command.

MODULES += scheme/refmap/run.scm
