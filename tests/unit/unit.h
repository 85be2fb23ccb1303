/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the unit tests share.
 *
 * A kernel's test states its equations, codes them in the plainest way, and compares the tuned
 * kernel with that on random data.  "The paper" is the preprint of Rycroft, Wu, Yu and Kamrin,
 * J. Fluid Mech. 898, A9 (2020). */

#ifndef REFMAP_UNIT_H
#define REFMAP_UNIT_H

#include "grid/grid.h"

#include <stdio.h>
#include <stdlib.h>

/* The indices of a cell; also of the edges on its left and below it, and of the node between. */
struct index {
    ptrdiff_t at[AXES];
};

/* Runs the next statement with P set to each index below NX and NY. */
#define FOR_EACH_INDEX(p, nx, ny)                                                                  \
    for (struct index p = {{0, 0}}; (p).at[Y] < (ny); (p).at[Y]++)                                 \
        for ((p).at[X] = 0; (p).at[X] < (nx); (p).at[X]++)

static inline struct index moved(struct index p, enum axis axis, ptrdiff_t distance)
{
    p.at[axis] += distance;
    return p;
}

/* Where an index is in a field. */
static inline ptrdiff_t offset(const struct grid *grid, struct index p)
{
    return p.at[X] + p.at[Y] * grid->stride;
}

/* The greater of an ERROR so far and the magnitude of a DIFFERENCE; infinite if that is NaN. */
static inline double worse(double error, double difference)
{
    return isnan(difference) ? INFINITY : fmax(error, fabs(difference));
}

/* A grid of oblong cells. */
struct grid make_grid(const ptrdiff_t cells[AXES], const enum side_kind sides[SIDES]);

/* A number between -1 and 1, from a sequence that is the same in every run. */
double noise(void);

/* Ends the program unless what a test needs was DONE, such as an allocation. */
static inline void require(bool done)
{
    if (!done) {
        (void)fputs("a test could not be set up\n", stderr);
        exit(EXIT_FAILURE);
    }
}

/* Records a test, named as by printf, which passes if its ERROR is within the TOLERANCE. */
void check(double error, double tolerance, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
