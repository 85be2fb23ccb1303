dnl SPDX-License-Identifier: GPL-3.0-or-later
dnl REFMAP_GUILE(OLDEST)
dnl
dnl Find Guile's library, of version OLDEST or later, and the guile and guild that go with it.
dnl Left to itself, GUILE_PROGS takes a guile-3.0 anywhere on the PATH before the first guile.
AC_DEFUN([REFMAP_GUILE], [
GUILE_PKG([3.0])
guile_version=`$PKG_CONFIG --modversion guile-3.0`
AS_VERSION_COMPARE([$guile_version], [$1],
  [AC_MSG_ERROR([refmap needs Guile $1 or later, but pkg-config finds $guile_version;
./quickstart --conda builds with a newer one])])
PKG_CHECK_MODULES([GUILE], [guile-3.0])

AC_ARG_VAR([GUILE], [the guile program @<:@the one that pkg-config names@:>@])
AC_ARG_VAR([GUILD], [the guild program @<:@the one that pkg-config names@:>@])
_REFMAP_GUILE_PROGRAM([GUILE], [guile], [-c '(display (version))'])
_REFMAP_GUILE_PROGRAM([GUILD], [guild], [--version])

AC_SUBST([GUILE_SITE], [`$PKG_CONFIG --variable=sitedir guile-3.0`])
AC_SUBST([GUILE_SITE_CCACHE], [`$PKG_CONFIG --variable=siteccachedir guile-3.0`])
])

dnl _REFMAP_GUILE_PROGRAM(VARIABLE, NAME, ARGUMENTS)
dnl
dnl Set VARIABLE to the program NAME, whose first line for ARGUMENTS ends with its version.
AC_DEFUN([_REFMAP_GUILE_PROGRAM], [
AC_MSG_CHECKING([for the $2 of Guile $guile_version])
AS_IF([test -z "$$1"],
  [$1=`$PKG_CONFIG --variable=$2 guile-3.0`
   test -x "$$1" || $1=$2])
guile_program=`command -v "$$1"` || AC_MSG_ERROR([$$1 is not there; name Guile's $2 in $1])
$1=$guile_program
AC_MSG_RESULT([$$1])
guile_program_version=`GUILE_AUTO_COMPILE=0 "$$1" $3 2>&AS_MESSAGE_LOG_FD | sed -e 's/.* //' -e 1q`
AS_IF([test "$guile_program_version" != "$guile_version"],
  [AC_MSG_ERROR([$$1 is of Guile ${guile_program_version:-(unknown)}, but the library that
pkg-config finds is of $guile_version; set $1 or PKG_CONFIG_PATH so that they agree])])
])
