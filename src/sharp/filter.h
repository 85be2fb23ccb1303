/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Steps that are longer than shear waves allow.
 *
 * In Newmark's method, the force is that at x + u, with the shift u = beta dt^2 a.  To first order
 * in u that is (1 + beta dt^2 K / M)^-1 f, where K is the stiffness of the body as it now lies.  So
 * slow modes keep their force, to second order in dt, and all fast ones ring at one frequency that
 * the step can follow.  A polynomial in K / M does the same at a known cost, as in the leapfrog
 * Chebyshev schemes.  K is blind to rigid motions, so momentum and angular momentum are kept. */

#ifndef REFMAP_SHARP_FILTER_H
#define REFMAP_SHARP_FILTER_H

#include "sharp/element.h"

/* The stiffness of a vec of elements, at their centroids. */
struct springs {
    ptrdiff_t at;
    mask wanted;
    struct vec2 centroid;
    struct symmetric normal; /* n n */
    vec modulus;             /* times the area */
    vec twist;               /* the stiffness of a twist, times the square of the spacing */
};

/* A vec of cells that force lands on. */
struct masses {
    ptrdiff_t at;
    vec mobility; /* 1 / density in the solid's own cells, but zero where a clamp holds them */
    vec tether;   /* the stiffness of its tethers, per unit volume */
};

/* What a body needs only for long steps. */
struct filter {
    struct springs *springs; /* one for each vec of the sweep */
    struct masses *masses;   /* likewise for the near cells */
    size_t spring_count, mass_count;
    double *shift[AXES];    /* u, in the solid's cells */
    double *strained[AXES]; /* the map of the body moved by u */
    size_t capacity;        /* of the window's entries */
    bool active;            /* whether the present force is filtered */
};

INLINE bool is_filtered(const struct body *body)
{
    return body->filter && body->filter->active;
}

/* The speed of its fastest shear wave, at rest or as it is strained. */
INLINE double body_wave_speed(const struct body *body)
{
    return fmax(sqrt(body->wave_speed_squared), body->solid->wave_speed);
}

/* elasticity.c: lists the springs of a body, and returns how many there are. */
size_t body_list_springs(const struct body *body, struct springs *springs);

/* The cells from (I, J) of a body's window that a clamp holds. */
mask body_held(const struct body *body, ptrdiff_t i, ptrdiff_t j);

/* Filters the force on a body's own cells, so that a STEP is stable.  False if memory is short. */
bool body_filter_force(struct body *body, double fluid_density, double step,
                       struct workspace *workspace);
void filter_free(struct filter *filter);

/* A copy of a body whose map is the one that its force belongs to. */
struct body body_as_strained(const struct body *body);

/* tempo.c: sets body->tempo, after the contacts have been found. */
void body_find_tempo(struct body *body, const struct flow *flow);

#endif
