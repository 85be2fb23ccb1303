# Studies: spectra, tables, sweeps and phase diagrams.

MODULES += scheme/refmap/studies.scm
