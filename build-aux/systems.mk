# SPDX-License-Identifier: GPL-3.0-or-later
# Other systems, and other versions of the tools.

TESTS += tests/blas.scm tests/configure.scm tests/portability.scm
SLOW_TESTS += tests/blas.scm tests/configure.scm
