/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Primitives that tabulate shapes, add things to a simulation and set their inputs. */

#ifndef REFMAP_GUILE_BODIES_H
#define REFMAP_GUILE_BODIES_H

void define_body_primitives(void);

#endif
