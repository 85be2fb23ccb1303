# Going on with the work of earlier releases.

MODULES += \
  scheme/refmap/edition.scm \
  scheme/refmap/former-sharp.scm \
  scheme/refmap/released.scm \
  scheme/refmap/replay.scm
