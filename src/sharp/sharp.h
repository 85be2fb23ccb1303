/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A sharp surface, of second order.
 *
 * Only the cells whose centres are in a solid carry its map, which moves with their own velocity.
 * Two layers of ghost cells around them get P xi, where P is a quadratic fit to solid cells alone.
 * Forces are weak forms over the true body, on bilinear elements that join the cell centres, and
 * what lands on a ghost is scattered back by the transpose of P.  So no elastic force acts on
 * fluid, the force is the gradient of the strain energy, and it conserves momentum and angular
 * momentum.
 */

#ifndef REFMAP_SHARP_SHARP_H
#define REFMAP_SHARP_SHARP_H

#include "mixture/scheme.h"

extern const struct scheme sharp_scheme;

#endif
