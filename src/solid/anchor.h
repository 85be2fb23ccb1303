/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The hold of a rigid body on a solid that is clamped to it; see rigid/clamp.h.
 *
 * A body that moves gives the cells that it holds its own velocity, which carries the map rigidly.
 * But each cell that it takes hold of brings in a little strain, and the solid would creep through
 * the clamp.  So in those cells the map is set to the rigid one. */

#ifndef REFMAP_SOLID_ANCHOR_H
#define REFMAP_SOLID_ANCHOR_H

#include "solid/pose.h"
#include "solid/window.h"

struct anchor {
    const struct window *window; /* the body's */
    const struct pose *pose;     /* that the window shows */
    struct pose to_solid;        /* from the body's reference coordinates to the solid's */
    ptrdiff_t shift[AXES];       /* whole periods, from the solid's indices to the body's */
    double depth;                /* from which cells are held */
    double advance; /* of the springs out of the body, in a solid that ends before they do */
};

/* Sets the map of a solid's WINDOW in the cells that are so deep in the body. */
void anchor_pin(const struct anchor *anchor, const struct grid *grid, const struct window *window);

#endif
