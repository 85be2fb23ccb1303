# Studies: spectra, tables, sweeps and phase diagrams.

librefmap_la_SOURCES += \
  src/analysis/envelope.c src/analysis/envelope.h \
  src/analysis/regime.c src/analysis/regime.h \
  src/analysis/series.c src/analysis/series.h \
  src/analysis/spectrum.c src/analysis/spectrum.h \
  src/guile/analysis.c

MODULES += \
  scheme/refmap/cgroup.scm \
  scheme/refmap/command/sweep.scm \
  scheme/refmap/machine.scm \
  scheme/refmap/outline.scm \
  scheme/refmap/outline/blocks.scm \
  scheme/refmap/outline/geometry.scm \
  scheme/refmap/signals.scm \
  scheme/refmap/smoothing.scm \
  scheme/refmap/studies.scm \
  scheme/refmap/sweep.scm \
  scheme/refmap/sweep/gather.scm \
  scheme/refmap/sweep/local.scm \
  scheme/refmap/sweep/plan.scm \
  scheme/refmap/sweep/scheduler.scm \
  scheme/refmap/sweep/slurm.scm \
  scheme/refmap/sweep/study.scm \
  scheme/refmap/table.scm \
  scheme/refmap/text.scm \
  scheme/refmap/transition.scm

dist_experiment_DATA += experiments/flag.scm experiments/phase-diagram.scm
dist_doc_DATA += doc/clusters.md doc/flags.md doc/irregular-flag.png doc/thick-flag-map.png

TESTS += \
  tests/flags.scm \
  tests/machine.scm \
  tests/signals.scm \
  tests/slurm.scm \
  tests/slurm-limits.scm \
  tests/sweep.scm \
  tests/outlines.scm \
  tests/tables.scm \
  tests/transition.scm
SLOW_TESTS += tests/flags.scm tests/slurm.scm tests/slurm-limits.scm tests/sweep.scm

EXTRA_DIST += tests/data/mock-slurm tests/data/sweep-point.scm tests/slurm-cluster.scm
