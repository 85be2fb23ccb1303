/* From the gradient of a reference map to the stress, and from the map to a tether's pull. */

#ifndef REFMAP_SOLID_STRAIN_H
#define REFMAP_SOLID_STRAIN_H

#include "solid/solid.h"

struct deformation {
    struct tensor f;
    vec determinant; /* of grad xi; NaN where the map is not known */
};

/* F = (grad xi)^-1, from the gradients of the two components of xi.  The true determinant is 1, so
 * the inverse is the adjugate.  Dividing by the discrete determinant would only amplify its error,
 * without bound where the map is extrapolated. */
INLINE struct deformation deformation_of(struct vec2 first, struct vec2 second)
{
    return (struct deformation){{{{second.at[Y], -first.at[Y]}, {-second.at[X], first.at[X]}}},
                                first.at[X] * second.at[Y] - first.at[Y] * second.at[X]};
}

INLINE bool solid_is_uniform(const struct solid *solid)
{
    return !solid->grading && solid->actuators.count == 0;
}

/* For the WANTED lanes, at the reference points XI: removes the actuation from F, and returns the modulus
 * as a fraction of the solid's greatest. */
vec solid_localise(const struct solid *solid, const struct vec2 *xi, mask wanted,
                   struct tensor *f);

/* The acceleration that a tether gives the cells from (I, J) of a solid's WINDOW. */
struct vec2 tether_pull(const struct tether *tether, const struct solid *solid,
                        const struct window *window, ptrdiff_t i, ptrdiff_t j);

#endif
