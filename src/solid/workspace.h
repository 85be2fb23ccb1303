/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The threads that move a solid, and the memory in which each works. */

#ifndef REFMAP_SOLID_WORKSPACE_H
#define REFMAP_SOLID_WORKSPACE_H

#include "grid/team.h"
#include "shape/outline.h"
#include "solid/fault.h"
#include "solid/window.h"

/* The threads that work on one solid together, each on its own rows. */
struct subteam {
    int rank, size;
    struct workspace *workspaces; /* one for each rank */
    const struct team *team;
};

/* The map found for a vec of the band's cells. */
struct fitted {
    double xi[AXES][LANES];
};

/* A segment of the surface that is alone in the square above a cell. */
struct chord {
    ptrdiff_t cell[AXES];
    size_t segment;
};

enum {
    MOST_ASPECT = 16, /* of a cell */
    LAYERS_PER_CELL = 2,
    MOST_LAYERS = LAYERS_PER_CELL * BAND * MOST_ASPECT + 1
};

/* One thread's work space and findings. */
struct workspace {
    _Alignas(64) LIST(ptrdiff_t) layers[MOST_LAYERS]; /* of cells, by index in the next window */
    LIST(struct fitted) fitted;
    outline segments;
    LIST(struct chord) chords;
    void *own; /* the scheme's, in one block */
    struct box inside;
    ptrdiff_t euler;
    struct fault fault;    /* in the present solid */
    struct fault earliest; /* in any that this thread has moved */
};

void workspace_free(struct workspace *workspace);

INLINE void subteam_wait(const struct subteam *subteam)
{
    if (subteam->size > 1)
        team_wait(subteam->team);
}

/* This thread's share of the rows of BOX. */
INLINE struct box subteam_share(const struct subteam *subteam, struct box box)
{
    const ptrdiff_t first = box.low[Y];
    const ptrdiff_t rows = box_size(box, Y);
    box.low[Y] = first + rows * subteam->rank / subteam->size;
    box.high[Y] = first + rows * (subteam->rank + 1) / subteam->size;
    return box;
}

#endif
