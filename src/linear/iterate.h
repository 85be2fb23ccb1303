/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The solver of -div(beta grad x) = b for a varying beta: conjugate gradients, preconditioned by
 * the direct solver of the same problem with beta = 1.  The operators are equations (3.11) and
 * (3.22) in the preprint of Rycroft et al. (2020); tests/unit/solvers.c has plain versions. */

#ifndef REFMAP_LINEAR_ITERATE_H
#define REFMAP_LINEAR_ITERATE_H

#include "linear/direct.h"

struct iteration {
    void *memory;
    double *residual, *preconditioned, *direction, *image;
};

bool iteration_create(struct iteration *work, const struct grid *grid);

struct variable_problem {
    const struct direct *uniform;
    double weight[AXES]; /* as given to direct_factor */
    /* 1 / beta in each cell and one layer of ghosts; NULL for 1.  It is averaged onto edges. */
    const double *resistance;
};

/* Sets IMAGE to the operator applied to X, whose ghosts it fills, and returns their product. */
double problem_apply(const struct variable_problem *problem, const struct team *team, double *x,
                     double *image);

/* When to stop, by the residual's norm under the preconditioner. */
struct tolerance {
    double negligible; /* a square of the norm that needs no reducing */
    double reduction;  /* of the norm from its first value */
};

/* Solves for X, given b in work->residual.  Returns false if it does not converge. */
bool iteration_solve(struct iteration *work, const struct variable_problem *problem,
                     const struct team *team, struct tolerance tolerance, double *x);

/* The stiffness of a bilinear element against node_twist. */
INLINE double twist_stiffness(const double weight[AXES])
{
    return (weight[X] + weight[Y]) / 12;
}

#endif
