# The workbench: pictures, the REPL and the manual.

MODULES += \
  scheme/refmap/command/drawing.scm \
  scheme/refmap/command/movie.scm \
  scheme/refmap/command/plot.scm \
  scheme/refmap/command/repl.scm \
  scheme/refmap/command/terminal.scm \
  scheme/refmap/evaluator.scm \
  scheme/refmap/plot.scm \
  scheme/refmap/plot/axes.scm \
  scheme/refmap/plot/curves.scm \
  scheme/refmap/plot/field.scm \
  scheme/refmap/plot/gnuplot.scm \
  scheme/refmap/plot/phase.scm \
  scheme/refmap/plot/raster.scm \
  scheme/refmap/plot/snapshot.scm \
  scheme/refmap/plot/table.scm \
  scheme/refmap/plot/tool.scm

TESTS += \
  tests/contours.scm \
  tests/endurance.scm \
  tests/harness.scm \
  tests/lifetime.scm \
  tests/manual.scm \
  tests/pictures.scm \
  tests/quickstart.scm \
  tests/repl.scm \
  tests/tutorial.scm

SLOW_TESTS += tests/endurance.scm tests/pictures.scm tests/tutorial.scm

dist_man_MANS = doc/refmap.1
dist_doc_DATA += doc/building.md doc/reference.md doc/tutorial.md
EXTRA_DIST += README.md doc/flag.png
