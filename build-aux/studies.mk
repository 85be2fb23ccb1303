# Studies: spectra, tables, sweeps and phase diagrams.

librefmap_la_SOURCES += \
  src/analysis/envelope.c src/analysis/envelope.h \
  src/analysis/regime.c src/analysis/regime.h \
  src/analysis/series.c src/analysis/series.h \
  src/analysis/spectrum.c src/analysis/spectrum.h \
  src/guile/analysis.c

MODULES += \
  scheme/refmap/outline.scm \
  scheme/refmap/signals.scm \
  scheme/refmap/table.scm \
  scheme/refmap/text.scm \
  scheme/refmap/studies.scm
