/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Primitives that tabulate shapes, add things to a simulation and set their inputs. */

#ifndef REFMAP_GUILE_BODIES_H
#define REFMAP_GUILE_BODIES_H

#include "shape/shape.h"

#include <libguile.h>

/* The shape in a table that has not been used up. */
struct shape *to_shape(SCM table);

void define_body_primitives(void);

#endif
