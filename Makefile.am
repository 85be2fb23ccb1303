# SPDX-License-Identifier: GPL-3.0-or-later
ACLOCAL_AMFLAGS = -I build-aux/m4

moddir = $(datadir)/guile/site/$(GUILE_EFFECTIVE_VERSION)
godir = $(libdir)/guile/$(GUILE_EFFECTIVE_VERSION)/site-ccache
extensiondir = $(libdir)/guile/$(GUILE_EFFECTIVE_VERSION)/extensions
experimentdir = $(pkgdatadir)/experiments

AM_CPPFLAGS = -I$(srcdir)/src -D_DEFAULT_SOURCE \
  $(GUILE_CFLAGS) $(GSL_CFLAGS) $(FFTW_CFLAGS) $(NETCDF_CFLAGS)
AM_CFLAGS = -std=c11 -Wall -Wextra -Wmissing-prototypes -Wstrict-prototypes
AM_LDFLAGS = -module -avoid-version -no-undefined

# Each part of the product adds its files to these lists.
extension_LTLIBRARIES = librefmap.la
librefmap_la_SOURCES =
librefmap_la_LIBADD = $(GUILE_LIBS) $(GSL_LIBS) $(NETCDF_LIBS) -lm
TESTS =
SLOW_TESTS =
check_PROGRAMS =
dist_experiment_DATA =
dist_doc_DATA =
EXTRA_DIST = LICENSE environment.yml quickstart
CLEANFILES =

include build-aux/modules.mk
include build-aux/engine.mk
include build-aux/units.mk
include build-aux/runs.mk
include build-aux/studies.mk
include build-aux/upgrades.mk
include build-aux/systems.mk
include build-aux/workbench.mk
include build-aux/validation.mk
include build-aux/gallery.mk

# Under pre-inst-env, guile and guild are those of this build, whatever else is on the PATH.
noinst_SCRIPTS += bin/guile bin/guild
CLEANFILES += bin/guile bin/guild
bin/guile: program = $(GUILE)
bin/guild: program = $(GUILD)
bin/guile bin/guild: Makefile
	$(AM_V_GEN)$(MKDIR_P) $(@D) && printf '#!/bin/sh\nexec "%s" "$$@"\n' '$(program)' > $@.tmp
	$(AM_V_at)chmod +x $@.tmp && mv $@.tmp $@

# Scheme modules.

OBJECTS_GO = $(MODULES:.scm=.go) scheme/refmap/config.go
all-local: $(OBJECTS_GO)
CLEANFILES += $(OBJECTS_GO) scheme/refmap/config.scm scheme/refmap/config.stamp
DISTCLEANFILES = $(MODULES:.scm=.imports)
EXTRA_DIST += $(MODULES) scheme/refmap/config.scm.in build-aux/module-dependencies.scm

# What holds the folders of the installation depends on this note of them, which is rewritten when
# they change, as in `make install prefix=...'.
CLEANFILES += folders.stamp
folders.stamp: FORCE
	@folders='$(bindir) $(moddir) $(godir) $(extensiondir) $(experimentdir)'; \
	  test "`cat $@ 2> /dev/null`" = "$$folders" || echo "$$folders" > $@
FORCE:

# The stamp lets config.scm keep its date, and its importers their code, unless its text changes.
scheme/refmap/config.scm: scheme/refmap/config.stamp ;
scheme/refmap/config.stamp: scheme/refmap/config.scm.in Makefile folders.stamp
	$(AM_V_GEN)$(MKDIR_P) $(@D) && sed -e 's|[@]VERSION@|$(VERSION)|' \
	  -e 's|[@]SIMD@|$(SIMD)|' -e 's|[@]extensiondir@|$(extensiondir)|' \
	  -e 's|[@]experimentdir@|$(experimentdir)|' $< > $@
	$(AM_V_at)cmp -s $@ $(@:.stamp=.scm) || cp $@ $(@:.stamp=.scm)

%.imports: %.scm build-aux/module-dependencies.scm
	@$(MKDIR_P) $(@D) && $(GUILE) --no-auto-compile \
	  -s $(srcdir)/build-aux/module-dependencies.scm $< > $@.tmp && mv $@.tmp $@
-include $(MODULES:.scm=.imports)

$(OBJECTS_GO): | scheme/refmap/config.scm $(extension_LTLIBRARIES)
%.go: %.scm
	$(AM_V_GEN)./pre-inst-env $(GUILD) compile $(GUILD_FLAGS) -o $@ $< > /dev/null

# Tests.

TEST_EXTENSIONS = .scm
# Suites run side by side, so each has one thread unless it asks, and an idle one must not spin.
AM_TESTS_ENVIRONMENT = export OMP_NUM_THREADS=1 OMP_WAIT_POLICY=passive GC_MARKERS=1 \
  GC_INITIAL_HEAP_SIZE=32M;
SCM_LOG_DRIVER = $(srcdir)/build-aux/suite-driver
SCM_LOG_COMPILER = ./pre-inst-env $(GUILE) -L "$(abs_srcdir)" -s $(srcdir)/build-aux/run-suite.scm
EXTRA_DIST += $(TESTS) tests/support.scm build-aux/run-suite.scm build-aux/suite-driver \
  build-aux/tally

# As Automake's own rule, but it ends with the totals on one line, even after a failure.
check-TESTS: $(check_PROGRAMS)
	@rm -f $(TEST_LOGS) $(TEST_LOGS:.log=.trs) $(TEST_SUITE_LOG)
	@$(MAKE) $(AM_MAKEFLAGS) --no-print-directory $(TEST_SUITE_LOG); status=$$?; \
	  $(srcdir)/build-aux/tally $(TEST_LOGS:.log=.trs) && exit $$status

# The suites that are quick even under the sanitizers.
check-quick: all
	@$(MAKE) $(AM_MAKEFLAGS) --no-print-directory check TESTS='$(filter-out $(SLOW_TESTS),$(TESTS))'

# `make lint` takes every source; `make lint FILES="src/a.c tests/b.scm"` only those.
EXTRA_DIST += build-aux/lint .ci/run .clang-format .clang-tidy
lint: all
	@LINT_CFLAGS='$(AM_CPPFLAGS) $(AM_CFLAGS) $(OPENMP_CFLAGS)' \
	  ./pre-inst-env $(srcdir)/build-aux/lint $(srcdir) $(FILES)

format:
	find $(srcdir)/src $(srcdir)/tests -name '*.[ch]' -exec clang-format -i {} +

.PHONY: check-quick lint format

include build-aux/install.mk
