/* From the gradient of a reference map to the stress, and from the map to a tether's pull. */

#ifndef REFMAP_SOLID_STRAIN_H
#define REFMAP_SOLID_STRAIN_H

#include "solid/solid.h"

/* The true det grad xi is 1.  Where extrapolation has made it far smaller, dividing by it would
 * only amplify the error. */
static const double LEAST_DETERMINANT = 0.25;

struct deformation {
    struct tensor f;
    vec determinant; /* of grad xi; NaN where the map is not known */
};

/* F = (grad xi)^-1, from the gradients of the two components of xi. */
INLINE struct deformation deformation_of(struct vec2 first, struct vec2 second)
{
    const vec determinant = first.at[X] * second.at[Y] - first.at[Y] * second.at[X];
    const vec inverse = 1 / vmax(determinant, splat(LEAST_DETERMINANT));
    return (struct deformation){{{{second.at[Y] * inverse, -first.at[Y] * inverse},
                                  {-second.at[X] * inverse, first.at[X] * inverse}}},
                                determinant};
}

INLINE bool solid_is_uniform(const struct solid *solid)
{
    return !solid->grading && solid->actuators.count == 0;
}

/* For the LANES at the reference points XI: removes the actuation from F, and returns the modulus
 * as a fraction of the solid's greatest. */
vec solid_localise(const struct solid *solid, const struct vec2 *xi, unsigned lanes,
                   struct tensor *f);

/* The acceleration that a tether gives the cells from (I, J) of a solid's WINDOW. */
struct vec2 tether_pull(const struct tether *tether, const struct solid *solid,
                        const struct window *window, ptrdiff_t i, ptrdiff_t j);

#endif
