/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "rigid/diffusion.h"

enum { MOST_ITERATIONS = 100 };

/* Of the residual, which is zero in a steady flow. */
static const double REDUCTION = 0.01;

/* One component of the velocity. */
struct system {
    const struct constraint *constraint;
    const struct flow *flow;
    enum axis c;
    double diagonal; /* of H^-1, roughly */
};

/* Sets the field to H^-1 of the cells' directions. */
static void spread(const struct system *s)
{
    double *field = s->constraint->field;
    field_clear(s->flow->grid, field);
    FOR_EACH_ITEM (cell, &s->constraint->cells)
        field[cell->index] = cell->direction[s->c];
    direct_solve(&s->flow->implicit.solvers[s->c], s->flow->team, field);
}

static bool is_held(const struct bound_cell *cell)
{
    return cell->keeps < 1;
}

/* 1 / grip */
static double slack(const struct bound_cell *cell)
{
    return is_held(cell) ? cell->keeps / (1 - cell->keeps) : 0;
}

/* By the diagonal.  Returns the squared norm of the residual under that. */
static double precondition(const struct system *s)
{
    double norm = 0;
    FOR_EACH_ITEM (cell, &s->constraint->cells) {
        const double residual = cell->residual[s->c];
        cell->preconditioned[s->c] = is_held(cell) ? residual / (slack(cell) + s->diagonal) : 0;
        norm += residual * cell->preconditioned[s->c];
    }
    return norm;
}

/* Sets the cells' sources to f less the guess. */
static void solve(const struct system *s)
{
    const enum axis c = s->c;
    const struct constraint *constraint = s->constraint;
    FOR_EACH_ITEM (cell, &constraint->cells) {
        cell->residual[c] =
            is_held(cell) ? -cell->residual[c] / (1 - cell->keeps) - slack(cell) * cell->total[c]
                          : 0;
        cell->source[c] = cell->direction[c] = 0;
    }
    double norm = precondition(s);
    const double enough = REDUCTION * REDUCTION * norm + flow_round_off(s->flow) + 1e-280;
    double previous = INFINITY;
    for (int k = 0; k < MOST_ITERATIONS && norm > enough; k++) {
        FOR_EACH_ITEM (cell, &constraint->cells)
            cell->direction[c] = cell->preconditioned[c] + norm / previous * cell->direction[c];
        spread(s);
        double curvature = 0;
        FOR_EACH_ITEM (cell, &constraint->cells) {
            cell->image[c] = constraint->field[cell->index] + slack(cell) * cell->direction[c];
            curvature += cell->direction[c] * cell->image[c];
        }
        FOR_EACH_ITEM (cell, &constraint->cells) {
            cell->source[c] += norm / curvature * cell->direction[c];
            cell->residual[c] -= norm / curvature * cell->image[c];
        }
        previous = norm;
        norm = precondition(s);
    }
}

void constraint_diffuse(const struct constraint *constraint, const struct flow *flow, double dt)
{
    const struct grid *grid = flow->grid;
    const struct weights weights = laplacian_weights(grid, dt * flow->viscosity / flow->density);
    for (enum axis c = X; c < AXES; c++) {
        const struct system s = {constraint, flow, c, 1 / (1 + weights.at[X] + weights.at[Y])};
        solve(&s);
        FOR_EACH_ITEM (cell, &constraint->cells) {
            cell->direction[c] = cell->source[c];
            flow->next[c][cell->index] -= cell->total[c] + cell->source[c];
        }
        spread(&s);
        FOR_EACH (j, grid_box(grid), Y)
            FOR_EACH_VEC (i, grid_box(grid))
                accumulate(flow->next[c] + i + j * grid->stride,
                           load(constraint->field + i + j * grid->stride));
    }
}
