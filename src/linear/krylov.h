/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The engine's one iterative method: preconditioned conjugate gradients, for A x = b with A
 * symmetric and not negative.
 *
 * Each direction is made conjugate to the last explicitly, which is the flexible form (Notay, SIAM
 * J. Sci. Comput. 22, 2000).  So A and the preconditioner may themselves be iterations that stop
 * early. */

#ifndef REFMAP_LINEAR_KRYLOV_H
#define REFMAP_LINEAR_KRYLOV_H

#include "linear/vector.h"

/* When to stop, by the residual's energy r . B r, where B is the preconditioner.  It must fall to
 * ALLOWED, though by no more than the factor MOST and no less than the factor LEAST; or else to
 * what is NEGLIGIBLE.  B costs as much as the rest of an iteration, so the last energy is not
 * measured if the fall in the iteration before shows that it will do. */
struct tolerance {
    double allowed, most, least, negligible;
};

struct krylov_work {
    struct vector residual, preconditioned, direction, image;
    double fall; /* of the energy in the last iteration that was measured; 1 for a new matrix */
};

/* The procedures return false if they fail. */
struct linear_problem {
    struct space solutions, residuals; /* every residual is zero outside the second */
    struct krylov_work *work;
    void *context;
    /* Sets IMAGE = A X.  FALL is the factor by which the residual's energy has yet to fall. */
    bool (*apply)(void *context, struct vector x, struct vector image, double fall);
    bool (*precondition)(void *context, struct vector residual, struct vector preconditioned);
    /* Unless NULL, is told that the solution has gained LENGTH times the last X of apply. */
    void (*follow)(void *context, double length);
};

struct convergence {
    bool converged;
    size_t iterations;
};

/* Adds the solution to X, given b in the work's residual, which is spoilt. */
struct convergence krylov_solve(const struct linear_problem *problem, struct tolerance tolerance,
                                struct vector x);

#endif
