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
MODULES = scheme/refmap.scm
TESTS =
dist_experiment_DATA =
dist_doc_DATA =
EXTRA_DIST = LICENSE

include build-aux/engine.mk
include build-aux/runs.mk
include build-aux/studies.mk
include build-aux/workbench.mk
include build-aux/validation.mk

OBJECTS_GO = $(MODULES:.scm=.go) scheme/refmap/config.go
all-local: $(OBJECTS_GO)
CLEANFILES = $(OBJECTS_GO) scheme/refmap/config.scm
EXTRA_DIST += $(MODULES) $(TESTS) scheme/refmap/config.scm.in

scheme/refmap/config.scm: scheme/refmap/config.scm.in Makefile
	$(AM_V_GEN)$(MKDIR_P) $(@D) && sed -e 's|[@]VERSION@|$(VERSION)|' \
	  -e 's|[@]SIMD@|$(SIMD)|' -e 's|[@]extensiondir@|$(extensiondir)|' \
	  -e 's|[@]experimentdir@|$(experimentdir)|' $< > $@

$(OBJECTS_GO): scheme/refmap/config.scm | $(extension_LTLIBRARIES)
%.go: %.scm
	$(AM_V_GEN)./pre-inst-env $(GUILD) compile $(GUILD_FLAGS) -o $@ $< > /dev/null

TEST_EXTENSIONS = .scm
SCM_LOG_COMPILER = ./pre-inst-env $(GUILE) -L $(srcdir)
