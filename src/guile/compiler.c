/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Which C compiler built refmap. */

#include <libguile.h>

#define TEXT(token) #token
#define RELEASE(major, minor, patch) TEXT(major) "." TEXT(minor) "." TEXT(patch)

/* Clang poses as GCC too, so it must be asked first. */
#if defined __clang__
#define COMPILER "clang " RELEASE(__clang_major__, __clang_minor__, __clang_patchlevel__)
#else
#define COMPILER "gcc " RELEASE(__GNUC__, __GNUC_MINOR__, __GNUC_PATCHLEVEL__)
#endif

void refmap_init_compiler(void);

void refmap_init_compiler(void)
{
    scm_c_define("%compiler", scm_from_utf8_string(COMPILER));
}
