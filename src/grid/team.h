/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The threads that work on a simulation.
 *
 * Results must not depend on how many there are.  So work is cut into pieces that are fixed by
 * the grid alone, no two pieces write one entry, and sums are taken piece by piece, in order.
 *
 * A step has dozens of short parallel loops.  OpenMP's runtime makes a system call for each, even
 * on one thread, and on a virtual machine that can empty the TLB and halve the speed of the next
 * loop.  So a step is a single OpenMP region, in which the first thread hands out the loops. */

#ifndef REFMAP_GRID_TEAM_H
#define REFMAP_GRID_TEAM_H

#include "grid/grid.h"

enum {
    MOST_THREADS = 256,
    ROWS_AT_ONCE = 8, /* the grain of a loop over whole rows */
    ENDS_AT_ONCE = 32 /* and of one over their ends */
};

/* A piece of a loop, and the thread that has it. */
struct piece {
    ptrdiff_t first, end;
    int rank;
    double *scratch; /* the thread's own */
};

#define FOR_EACH_IN(k, piece) for (ptrdiff_t k = (piece).first; (k) < (piece).end; (k)++)

typedef void job(const void *context, struct piece piece);

struct team {
    int size;
    size_t scratch_doubles; /* for each thread */
    double *scratch;
    double (*row_results)[AXES]; /* for each row of nodes */
    struct dispatch *dispatch;
};

/* Gives a zeroed or an existing team SIZE threads.  False, and no change, if memory is short. */
bool team_resize(struct team *team, const struct grid *grid, int size, size_t scratch_doubles);
void team_free(struct team *team);

/* Calls WORK with the team standing by, or as much of it as the machine has had room for lately.
 * Outside this, one thread runs every loop. */
void team_gather(const struct team *team, void (*work)(void *context), void *context);

/* Runs a loop from 0 to COUNT in pieces of GRAIN.  Each thread starts on an equal block of them,
 * so that it meets the same rows in every loop, and then helps the others. */
void team_loop(const struct team *team, ptrdiff_t count, ptrdiff_t grain, job *body,
               const void *context);

/* Runs BODY once on every thread at the same time, with piece.end the number of them. */
void team_all(const struct team *team, job *body, const void *context);

/* Within team_all: waits until every thread has got here. */
void team_wait(const struct team *team);

/* The sums of the first ROWS of row_results, and that of their first entries alone. */
struct point team_totals(const struct team *team, ptrdiff_t rows);
double team_total(const struct team *team, ptrdiff_t rows);

#endif
