/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Primitives that make, step, save and restore a simulation. */

#ifndef REFMAP_GUILE_SIMULATION_H
#define REFMAP_GUILE_SIMULATION_H

void define_simulation_primitives(void);

#endif
