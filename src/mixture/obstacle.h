/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Rigid bodies on the grid, by direct forcing.  What moves them is in src/rigid/.
 *
 * The velocity is held at the body's in the cells whose centres are inside.  A fluid cell beside
 * one meets the surface a fraction theta of the way to it; a drag nu (1 / theta - 1) / h^2 then
 * makes the Laplacian see the surface there, to second order (Gibou, Fedkiw, Cheng and Kang, 2002).
 * The drag is taken implicitly, so an obstacle sets no limit on the step. */

#ifndef REFMAP_MIXTURE_OBSTACLE_H
#define REFMAP_MIXTURE_OBSTACLE_H

#include "solid/solid.h"

struct held_cell {
    ptrdiff_t index;    /* in the grid's fields */
    ptrdiff_t at[AXES]; /* in the window */
    double drag;        /* over the kinematic viscosity; infinite inside */
    double share;       /* of the cell's mass that belongs to no clamped solid */
    bool thin;          /* inside a part that is only a few cells thick */
};

/* A force, and its moment about the origin. */
struct load {
    double force[AXES], torque;
};

INLINE void load_add(struct load *load, struct point place, double x, double y)
{
    load->force[X] += x;
    load->force[Y] += y;
    load->torque += place.at[X] * y - place.at[Y] * x;
}

struct obstacle {
    struct window window;
    struct rigid *rigid;
    size_t number;
    bool moves, placed; /* the latter unless memory was short when it last moved */
    bool spans[AXES];
    LIST(struct held_cell) cells;
    bool has_thin_part;
    double area;
    struct point centroid;
    struct load load, next_load; /* what holding it took, in the last step and in this one */
};

/* The obstacle whose WINDOW this is. */
INLINE const struct obstacle *obstacle_of(const struct window *window)
{
    return (const struct obstacle *)window;
}

#define FOR_EACH_HELD(cell, obstacle)                                                              \
    for (const struct held_cell *(cell) = (obstacle)->cells.items;                                 \
         (cell) < (obstacle)->cells.items + (obstacle)->cells.count; (cell)++)

/* Completes a zeroed obstacle whose spans are set.  Free it even if this fails. */
struct fault obstacle_create(struct obstacle *obstacle, const struct grid *grid,
                             const struct shape *shape);
void obstacle_free(struct obstacle *obstacle);

/* Lists the cells that it holds, from its window.  False if memory is short. */
bool obstacle_list_cells(struct obstacle *obstacle, const struct grid *grid,
                         const struct shape *shape);

/* Takes a clamped solid's part out of the shares of a fixed obstacle's cells. */
void obstacle_share_cells(struct obstacle *obstacle, const struct solid *solid,
                          double fluid_density);

/* Makes a zeroed window the level set of a side of the grid.  False if memory is short. */
bool wall_window_create(struct window *window, const struct grid *grid, enum side side);

/* The share of a cell at level PHI that is inside a body, without blur. */
INLINE vec covered_fraction(const struct grid *grid, vec phi)
{
    return vclamp(0.5 - phi * (1 / grid_coarsest(grid)), 0, 1);
}

#endif
