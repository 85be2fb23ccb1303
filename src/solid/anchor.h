/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The hold of a rigid body on the map of a solid that is clamped to it.
 *
 * A body that moves gives its cells its own velocity, which carries the map rigidly.  But each cell
 * that it moves onto brings in a little of the strain outside, and the solid would creep through
 * the clamp. So within the body the map is set to the rigid one.  That is not done at its very
 * surface, where it would stretch the free material beside it, and make energy. */

#ifndef REFMAP_SOLID_ANCHOR_H
#define REFMAP_SOLID_ANCHOR_H

#include "solid/pose.h"
#include "solid/window.h"

static const double ANCHOR_DEPTH = 0.75; /* in cells, if it has no springs */

struct anchor {
    const struct window *window; /* the body's */
    const struct pose *pose;     /* that the window shows */
    struct pose to_solid;        /* from the body's reference coordinates to the solid's */
    ptrdiff_t shift[AXES];       /* whole periods, from the solid's indices to the body's */
    double depth;                /* from which the map is set */
    bool sprung;                 /* whether the cells less deep have the springs of rigid/clamp.h */
    double advance;              /* of those out of the body, in a solid that ends before they do */
};

/* Sets the map of a solid's WINDOW in the cells that are so deep in the body. */
void anchor_pin(const struct anchor *anchor, const struct grid *grid, const struct window *window);

#endif
