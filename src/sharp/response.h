/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A sharp solid's part in the linear problem of a step: its stiffness and its viscous form.
 *
 * The stiffness is that of elasticity.c for a small strain e of the body as it now lies,
 *
 *     G (|e - n n tr e|^2 + (tr e)^2 / 2)
 *
 * and the hourglass term, with G the tangent modulus.  A viscosity beyond the fluid's has the same
 * form in the rate of strain.  Both are blind to rigid motions.  The stiffness also has the
 * geometric term grad u . sigma . grad u / 2 of a taut string, for the tensile part of the stress. */

#ifndef REFMAP_SHARP_RESPONSE_H
#define REFMAP_SHARP_RESPONSE_H

#include "linear/envelope.h"
#include "sharp/element.h"

/* A vec of elements, at their centroids. */
struct springs {
    ptrdiff_t at;
    mask wanted;
    struct vec2 centroid;
    struct symmetric normal; /* n n */
    vec area, modulus;       /* the latter times the former */
    struct symmetric tension; /* likewise */
    vec hourglass;           /* its stiffness over the modulus, times the square of the spacing */
};

/* The same for the fluid's viscosity, where the solid has less: see viscosity.c. */
struct dashpots {
    ptrdiff_t at;
    mask wanted;
    vec links[SIDES];
    /* The solid's area in an element is the sum of these times the cross products of its corners:
     * each with the next anticlockwise, from the lower left one; and the first two with those
     * opposite. */
    vec sides[4], diagonals[2];
};

/* What a body keeps through the solve. */
struct implicit {
    struct springs *springs; /* one for each vec of the sweep, or none */
    struct dashpots *dashpots;
    size_t spring_count, dashpot_count, capacity;

    /* The preconditioner; see relaxation.c. */
    bool factored;
    struct envelope matrix;
    LIST(ptrdiff_t) unknowns; /* the cell of each pair of its rows */
};

/* The viscosity that a solid has beyond the fluid's, and that which it lacks. */
INLINE double viscosity_beyond(const struct solid *solid, const struct flow *flow)
{
    return fmax(solid->viscosity - flow->viscosity, 0);
}

INLINE double viscosity_short(const struct solid *solid, const struct flow *flow)
{
    return fmax(flow->viscosity - solid->viscosity, 0);
}

/* The speed of its fastest shear wave, at rest or as it is strained. */
INLINE double body_wave_speed(const struct body *body)
{
    return fmax(sqrt(body->wave_speed_squared), body->solid->wave_speed);
}

/* The factors on the elements' stiffness, and on their viscous form for a unit viscosity. */
struct moduli {
    double elastic, viscous;
};

/* Sets FORCES to those on the corners of elements, when these move by U. */
INLINE void spring_forces(const struct springs *s, struct moduli moduli, const struct corners u[AXES],
                          const double per_length[AXES], struct corners forces[AXES])
{
    const vec modulus = plus_product(moduli.elastic * s->modulus, moduli.viscous, s->area);
    const struct interpolant f[AXES] = {interpolate(&u[X], s->centroid),
                                        interpolate(&u[Y], s->centroid)};
    const vec along_x = per_length[X] * f[X].change.at[X];
    const vec swelling = plus_product(along_x, per_length[Y], f[Y].change.at[Y]);
    /* The strain less n n tr e has no trace, and these are twice its two components. */
    const vec stretch = 2 * minus_product(along_x, swelling, s->normal.xx);
    const vec shear = minus_product(
        plus_product(per_length[Y] * f[X].change.at[Y], per_length[X], f[Y].change.at[X]),
        2 * swelling, s->normal.xy);
    const vec mean = minus_product(minus_product(swelling, stretch, s->normal.xx - s->normal.yy),
                                   2 * shear, s->normal.xy);
    const vec scale[AXES] = {per_length[X] * modulus, per_length[Y] * modulus};
    struct vec2 rows[AXES] = {{{scale[X] * (mean + stretch), scale[Y] * shear}},
                              {{scale[X] * shear, scale[Y] * (mean - stretch)}}};
    const struct symmetric taut = {moduli.elastic * per_length[X] * per_length[X] * s->tension.xx,
                                   moduli.elastic * per_length[X] * per_length[Y] * s->tension.xy,
                                   moduli.elastic * per_length[Y] * per_length[Y] * s->tension.yy};
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        const struct vec2 change = f[c].change;
        rows[c].at[X] = plus_product(plus_product(rows[c].at[X], taut.xx, change.at[X]), taut.xy, change.at[Y]);
        rows[c].at[Y] = plus_product(plus_product(rows[c].at[Y], taut.xy, change.at[X]), taut.yy, change.at[Y]);
        forces[c] =
            corner_forces(rows[c], per_length[c] * scale[c] * s->hourglass * f[c].twist, s->centroid);
    }
}

/* The drag on the cells from index AT of a window, over the viscosity, per unit of their slip. */
INLINE vec ghost_drag(const struct body *body, ptrdiff_t at)
{
    const double *phi = body->window.phi + at;
    vec drag = splat(0);
    UNROLL
    for (enum side side = LEFT; side < SIDES; side++) {
        const double h = body->solid->grid->spacing[side_axis(side)];
        const vec beside =
            load(phi + (side_is_high(side) ? 1 : -1) * axis_step(side_axis(side), body->window.stride));
        drag = plus_product(drag, 1 / (h * h),
                            vclamp(-beside / load(phi), 0, 1 / LEAST_FLUID - 1));
    }
    return keep(less(splat(0), load(phi)), drag);
}

/* Copies the grid's FIELDS into the window's ARRAYS, in the near cells. */
INLINE void body_gather(const struct body *body, double *const fields[AXES],
                        double *const arrays[AXES])
{
    const struct grid grid = *body->solid->grid;
    FOR_EACH_OCCUPIED (cursor, body->near, &body->window, body->box) {
        UNROLL
        for (enum axis c = X; c < AXES; c++)
            store(arrays[c] + cursor.at, load_wrapped(&grid, fields[c], cursor.i, cursor.j));
    }
}

/* elasticity.c and viscosity.c: list the elements, and return how many vecs there are. */
size_t body_list_springs(const struct body *body, struct springs *springs);
size_t body_list_dashpots(const struct body *body, struct dashpots *dashpots);

/* viscosity.c: sets the response to the force of the fluid's viscosity near a body, beyond its
 * Laplacian, for a VELOCITY that is that QUANTITY in the near cells.  It spoils the velocity, and
 * returns the rate of dissipation per unit of a cell's area. */
double body_drag(const struct body *body, const struct flow *flow, enum quantity quantity,
                 double *const velocity[AXES]);

/* response.c */
bool sharp_prepare(struct solid *solid, const struct balance *balance, struct workspace *workspace);
void sharp_respond(struct solid *solid, const struct balance *balance, double *const velocity[AXES],
                   bool loaded, struct workspace *workspace);
void implicit_free(struct implicit *implicit);

/* relaxation.c.  The first is false if memory is short. */
bool body_prepare_relaxation(struct body *body, const struct balance *balance);
void sharp_relax(struct solid *solid, double *const residual[AXES], struct workspace *workspace);

/* terms.c */
void sharp_mark(const struct mixture *mixture, const struct balance *balance, ptrdiff_t slab);
void sharp_add_terms(const struct mixture *mixture, const struct balance *balance, ptrdiff_t slab);
void sharp_add_responses(const struct mixture *mixture, ptrdiff_t slab, double scale,
                         double *const fields[AXES]);

#endif
