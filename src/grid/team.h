/* The threads that work on a simulation.
 *
 * Results must not depend on how many there are.  So work is cut into pieces that are fixed by
 * the grid alone, no two pieces write one entry, and sums are taken piece by piece, in order. */

#ifndef REFMAP_GRID_TEAM_H
#define REFMAP_GRID_TEAM_H

#include "grid/grid.h"

#include <omp.h>

enum { MOST_THREADS = 256 };

struct team {
    int size;
    size_t scratch_doubles; /* for each thread */
    double *scratch;
    double *row_sums; /* one for each row of nodes */
};

#define PRAGMA(text) _Pragma(#text)

/* Shares the next loop out in equal blocks, or piece by piece where pieces differ in cost. */
#define PARALLEL_FOR(team) PRAGMA(omp parallel for num_threads((team)->size) schedule(static))
#define PARALLEL_FOR_UNEVEN(team)                                                                  \
    PRAGMA(omp parallel for num_threads((team)->size) schedule(dynamic))

/* Gives a zeroed or an existing team SIZE threads.  False, and no change, if memory is short. */
bool team_resize(struct team *team, const struct grid *grid, int size, size_t scratch_doubles);
void team_free(struct team *team);

/* The calling thread's own work space. */
INLINE double *team_scratch(const struct team *team)
{
    return team->scratch + (size_t)omp_get_thread_num() * team->scratch_doubles;
}

/* The sum of the first ROWS of row_sums. */
double team_total(const struct team *team, ptrdiff_t rows);

#endif
