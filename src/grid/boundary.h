/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Boundary conditions, imposed through ghost cells. */

#ifndef REFMAP_GRID_BOUNDARY_H
#define REFMAP_GRID_BOUNDARY_H

#include "grid/team.h"

/* How a field continues past a side: periodically, with no gradient, through a given value, or as
 * zero.  The last is only for filling ghosts. */
enum condition { WRAPPED, NEUMANN, DIRICHLET, EMPTY };

struct conditions {
    enum condition on[SIDES];
};

struct conditions velocity_conditions(const struct grid *grid, enum axis component);
struct conditions pressure_conditions(const struct grid *grid);

/* Those that are NEUMANN, or EMPTY, on every side that is not periodic. */
struct conditions mirror_conditions(const struct grid *grid);
struct conditions empty_conditions(const struct grid *grid);

/* The velocity of the sides at one instant, at the middle of each cell's edge; zero on sides
 * where none is imposed. */
struct walls {
    double *values; /* by side, then component, then edge */
    ptrdiff_t count;
    double *velocity[SIDES][AXES];
};

bool walls_create(struct walls *walls, const struct grid *grid);
void walls_free(struct walls *walls);
void walls_copy(struct walls *to, const struct walls *from);

/* The number of cells along a side. */
INLINE ptrdiff_t side_length(const struct grid *grid, enum side side)
{
    return grid->cells[other_axis(side_axis(side))];
}

/* The number of edges on the sides before this one. */
INLINE ptrdiff_t side_start(const struct grid *grid, enum side side)
{
    ptrdiff_t start = 0;
    for (enum side earlier = LEFT; earlier < side; earlier++)
        start += side_length(grid, earlier);
    return start;
}

/* The index of the K-th cell along a side, DEPTH cells in from it.  Ghosts are at depth -1... */
INLINE ptrdiff_t side_cell(const struct grid *grid, enum side side, ptrdiff_t k, ptrdiff_t depth)
{
    const enum axis axis = side_axis(side);
    const ptrdiff_t across = side_is_high(side) ? grid->cells[axis] - 1 - depth : depth;
    return axis == X ? across + k * grid->stride : k + across * grid->stride;
}

/* With no outflow, as much must leave as enters.  Spreads a mismatch of the size that sampling
 * causes over the open edges; returns false if it is larger. */
bool walls_balance(struct walls *walls, const struct grid *grid);

/* The same for the edges whose entry in PARTS, counted from side_start, is PART. */
bool walls_balance_part(struct walls *walls, const struct grid *grid, const int32_t *parts,
                        int32_t part);

/* The greatest magnitude of a velocity component on the sides, as flow.speed measures it. */
double walls_speed(const struct walls *walls, const struct grid *grid, enum axis component);

/* Whether fluid can cross a side. */
bool walls_open(const struct walls *walls, const struct grid *grid, enum side side);

/* Fills one layer of ghosts of a cell field, with zero as the Dirichlet value. */
void fill_cell_ghosts(const struct grid *grid, const struct team *team,
                      struct conditions conditions, double *field);

/* Fills one layer of ghosts of a COMPONENT of the velocity, between WALLS that are at rest if NULL.
 */
void fill_component_ghosts(const struct grid *grid, const struct team *team,
                           const struct walls *walls, enum axis component, double *field);

/* Fills all ghosts of the velocity. */
void fill_velocity_ghosts(const struct grid *grid, const struct team *team,
                          const struct walls *walls, double *const velocity[AXES]);

/* Copies the first nodes of each periodic axis to the last. */
void wrap_nodes(const struct grid *grid, const struct team *team, double *field);

#endif
