# The engine and its Scheme interface.

librefmap_la_SOURCES += src/guile/processor.c

MODULES += \
  scheme/refmap/check.scm \
  scheme/refmap/model.scm
