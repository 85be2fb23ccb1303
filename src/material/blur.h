/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A smoothed step: across the edge of a region, and in the paper's scheme across a surface. */

#ifndef REFMAP_MATERIAL_BLUR_H
#define REFMAP_MATERIAL_BLUR_H

#include "grid/grid.h"

struct blur {
    double half_width; /* epsilon */
};

struct fade {
    vec fraction;  /* 1 - H */
    vec steepness; /* epsilon H' */
};

/* The smoothed step H(s) = (1 + s + sin(pi s) / pi) / 2 for |s| < 1, where s = phi / epsilon.
 * The series are good to 1e-8. */
INLINE struct fade fade(vec s)
{
    const mask within = less(vabs(s), splat(1));
    const vec sharp = keep(less(s, splat(0)), splat(1));
    if (!any(within))
        return (struct fade){sharp, splat(0)};
    const vec x = M_PI_2 * s;
    const vec square = x * x;
    vec sine = splat(1.0 / 6227020800);
    vec cosine = splat(1.0 / 479001600);
    static const double sine_terms[] = {-1.0 / 39916800, 1.0 / 362880, -1.0 / 5040,
                                        1.0 / 120,       -1.0 / 6,     1};
    static const double cosine_terms[] = {-1.0 / 3628800, 1.0 / 40320, -1.0 / 720,
                                          1.0 / 24,       -1.0 / 2,    1};
    UNROLL
    for (int k = 0; k < 6; k++) {
        sine = plus_product(sine_terms[k], sine, square);
        cosine = plus_product(cosine_terms[k], cosine, square);
    }
    const vec fraction = 0.5 - s * (0.5 + 0.5 * sine * cosine);
    return (struct fade){choose(within, vclamp(fraction, 0, 1), sharp),
                         keep(within, cosine * cosine)};
}

/* The share of a point at level PHI that is solid. */
INLINE vec solid_fraction(const struct blur *blur, vec phi)
{
    return fade(phi * (1 / blur->half_width)).fraction;
}

#endif
