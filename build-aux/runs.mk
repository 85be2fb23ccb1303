# SPDX-License-Identifier: GPL-3.0-or-later
# Runs: datasets, checkpoints, experiments and the refmap command.

librefmap_la_SOURCES += \
  src/guile/netcdf.c \
  src/io/classic.c src/io/classic.h \
  src/io/digest.c src/io/digest.h

# One launcher is for the build folder, and one is to be installed.
noinst_SCRIPTS = bin/refmap
bin_SCRIPTS = install-bin/refmap
CLEANFILES += bin/refmap install-bin/refmap
EXTRA_DIST += build-aux/refmap.in

bin/refmap: launcher_name = $(abs_builddir)/bin/refmap
bin/refmap: launcher_environment = $(abs_builddir)/pre-inst-env
install-bin/refmap: launcher_name = $(bindir)/refmap
install-bin/refmap: folders.stamp
bin/refmap install-bin/refmap: build-aux/refmap.in Makefile
	$(AM_V_GEN)$(MKDIR_P) $(@D) && sed -e 's|[@]command@|$(launcher_name)|' \
	  -e 's|[@]pre_inst_env@|$(launcher_environment)|' -e 's|[@]GUILE@|$(GUILE)|' \
	  -e 's|[@]moddir@|$(moddir)|' -e 's|[@]godir@|$(godir)|' $< > $@.tmp
	$(AM_V_at)chmod +x $@.tmp && mv $@.tmp $@

dist_doc_DATA += doc/datasets.md doc/experiments.md

TESTS += tests/command.scm tests/dataset.scm tests/formats.scm tests/measures.scm \
  tests/names.scm tests/precision.scm tests/readers.scm tests/recorders.scm tests/resume.scm \
  tests/run.scm
SLOW_TESTS += tests/resume.scm
EXTRA_DIST += tests/experiment-support.scm tests/data/sample.scm \
  tests/data/format-1/run-1.checkpoint tests/data/format-1/run.record \
  tests/data/format-1/sample.nc tests/data/format-1/table.nc
