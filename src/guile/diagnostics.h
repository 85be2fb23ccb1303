/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Primitives that read a mixed simulation. */

#ifndef REFMAP_GUILE_DIAGNOSTICS_H
#define REFMAP_GUILE_DIAGNOSTICS_H

void define_diagnostic_primitives(void);

#endif
