/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The surface of Rycroft, Wu, Yu and Kamrin, J. Fluid Mech. 898, A9 (2020): blurred over five
 * cells, and kept stable by an extra viscosity.
 *
 * Solid k fills the fraction f_k = 1 - H(phi_k) of a point.  Each property is the fluid's plus the
 * sum of f_k times the solid's difference from it, divided by the sum of the f_k where that is more
 * than 1.  Contact stress is added to the result. */

#ifndef REFMAP_PAPER_PAPER_H
#define REFMAP_PAPER_PAPER_H

#include "mixture/scheme.h"

extern const struct scheme paper_scheme;

/* The extra viscosity, as a multiple of its value deep in the solid. */
INLINE vec damping_profile(struct fade blend)
{
    return blend.fraction * (1 + blend.steepness);
}

/* advance.c and transport.c */
struct fault paper_advance(struct solid *solid, const struct flow *flow,
                           const struct flow_step *step, const struct subteam *subteam);
void paper_transport(const struct solid *solid, const struct flow *flow, double dt,
                     struct box rows);

/* stress.c: adds the body of an image to the fields and to a buffer. */
void paper_add_body(const struct mixture *mixture, const struct image *image,
                    const struct slab_buffer *buffer);
double paper_strain_energy(const struct solid *solid);

/* contact.c: renormalises where solids overlap, and adds contact stress. */
void paper_add_contacts(const struct mixture *mixture, const struct slab_buffer *buffer);

/* tether.c: adds the pull of one of a solid's tethers to a buffer's force. */
void paper_add_tether(const struct mixture *mixture, const struct image *image,
                      const struct tether *tether, const struct slab_buffer *buffer);
struct load paper_tether_load(const struct mixture *mixture, const struct solid *solid,
                              const struct tether *tether);

/* dilatation.c: fills the dilatation in a slab of the finished region, and returns its sum. */
double paper_find_dilatation(const struct mixture *mixture, ptrdiff_t index);

/* viscosity.c */
void paper_viscous_slab(const struct mixture *mixture, const struct flow *flow,
                        const struct slab_buffer *buffer);
struct losses paper_loss_rates(const struct mixture *mixture, const struct flow *flow);

#endif
