# Studies: spectra, tables, sweeps and phase diagrams.

MODULES += \
  scheme/refmap/text.scm \
  scheme/refmap/studies.scm
