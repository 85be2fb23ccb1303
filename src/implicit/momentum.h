/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The first equation of system.h, A v = b, with A = M + gamma dt V + beta dt^2 K. */

#ifndef REFMAP_IMPLICIT_MOMENTUM_H
#define REFMAP_IMPLICIT_MOMENTUM_H

#include "implicit/system.h"

/* Where the b of a solve is to be put.  In a held cell it is a force on the body. */
INLINE struct vector momentum_source(const struct system *system)
{
    return system->work[system->balance.step.implicit ? GLOBAL_LEVEL : LOCAL_LEVEL].residual;
}

/* Sets IMAGE = A X in a REGION, and fills the ghosts of X. */
void momentum_apply(const struct system *system, const struct region *region, struct vector x,
                    struct vector image);

/* Sets the source to what system->velocity leaves unbalanced under a PRESSURE. */
void momentum_find_residual(const struct system *system, const double *pressure);

/* Adds A^-1 of the source to X. */
struct convergence momentum_solve(struct system *system, struct tolerance tolerance,
                                  struct vector x);

#endif
