/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Cells through which a projection must let nothing pass.
 *
 * An obstacle stops the velocity that the old pressure would give, and the change of pressure then
 * moves its cells like any fluid.  In a thick body that is little, and the next step takes it back.
 * A thin one has too little mass for that: it yields, and rings like a membrane.  It also leaks
 * steadily, as the elements that a jump of pressure twists carry a flux which no velocity shows.
 *
 * So each cell of a barrier has three velocities, the third for its twist, and is given the impulse
 * y that leaves all three zero after projection.  With L the nodal operator, and E the rows of its
 * factor that belong to these cells,
 *
 *     (1 - E L^-1 E^T) y = -(their velocities),
 *
 * which is solved by conjugate residuals, at one direct solve an iteration. */

#ifndef REFMAP_FLUID_BARRIER_H
#define REFMAP_FLUID_BARRIER_H

#include "fluid/modes.h"
#include "grid/memory.h"

struct barrier_cell {
    ptrdiff_t index; /* in the grid's fields; no two are the same */
    double impulse[CELL_MODES];
    double residual[CELL_MODES], image[CELL_MODES];
    double direction[CELL_MODES], direction_image[CELL_MODES];
};

struct barrier {
    LIST(struct barrier_cell) cells;
    /* The first so many are thin, and always held.  The others are only after a violent change. */
    size_t thin;
    double *field; /* of nodes */
    void *memory;
};

/* Gives a zeroed or a used barrier its field.  False if memory is short. */
bool barrier_reserve(struct barrier *barrier, const struct grid *grid);
void barrier_free(struct barrier *barrier);

/* As flow_project.  Sets *HELD to the number of cells, from the first, that took an impulse. */
bool barrier_project(const struct barrier *barrier, struct flow *flow, struct flow_step step,
                     size_t *held);

/* As flow_make_solenoidal. */
bool barrier_make_solenoidal(const struct barrier *barrier, struct flow *flow,
                             const struct density_map *density);

#endif
