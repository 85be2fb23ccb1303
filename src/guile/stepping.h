/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Primitives for choosing a step. */

#ifndef REFMAP_GUILE_STEPPING_H
#define REFMAP_GUILE_STEPPING_H

void define_stepping_primitives(void);

#endif
