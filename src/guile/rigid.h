/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Primitives that add, drive and read rigid bodies. */

#ifndef REFMAP_GUILE_RIGID_H
#define REFMAP_GUILE_RIGID_H

void define_rigid_primitives(void);

#endif
