# The workbench: pictures, the REPL and the manual.

MODULES += scheme/refmap/plot.scm

TESTS += tests/harness.scm
