/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The filter of a solid's force; see filter.h.
 *
 * A mode whose squared frequency is lambda is given
 *
 *     plateau (1 - T_m(nu - omega lambda) / T_m(nu))
 *
 * instead, with T_m Chebyshev's polynomial and omega such that this starts as lambda does.  The
 * lambda that it covers grow as m^2, so the work for a unit of time does not depend on the step. */

#include "sharp/filter.h"

#include "solid/tether.h"

#include <stdlib.h>

/* The fast modes' squared frequencies lie within RIPPLE of the plateau, and reach HIGHEST over the
 * squared step.  Verlet's method is stable up to 4. */
static const double RIPPLE = 0.25;
static const double HIGHEST = 3;

/* The greatest eigenvalue of K / M in units of (c / h)^2.  Power iteration gives 16 to 19 for
 * discs, squares and beams of any density, and 23 for one that is rooted in a side. */
static const double STIFFEST = 24;
static const double STIFFEST_AT_SIDE = 30;

enum { MOST_DEGREE = 128, MOST_TRIES = 4 };

struct polynomial {
    int degree;
    double nu, omega;
};

/* The one of least degree for a STEP, that covers the squared frequencies up to a BOUND. */
static struct polynomial polynomial_for(double step, double bound)
{
    const double plateau = HIGHEST / ((1 + RIPPLE) * step * step);
    const double angle = acosh(1 / RIPPLE);
    for (int m = 2;; m++) {
        const double nu = cosh(angle / m);
        const double omega = sinh(angle / m) / (plateau * m * tanh(angle));
        if (nu + 1 >= omega * bound || m == MOST_DEGREE)
            return (struct polynomial){m, nu, omega};
    }
}

/* A bound on the eigenvalues of K / M. */
static double highest_mode(const struct body *body)
{
    const struct solid *solid = body->solid;
    const double rate = body_wave_speed(body) / grid_finest(solid->grid);
    double bound = (body->ends.count > 0 ? STIFFEST_AT_SIDE : STIFFEST) * rate * rate;
    for (size_t k = 0; k < solid->tethers.count; k++)
        bound += 2 * solid->tethers.items[k].stiffness;
    return bound;
}

void filter_free(struct filter *filter)
{
    if (filter)
        free(filter->springs);
    free(filter);
}

static bool reserve(struct body *body)
{
    struct filter *filter = body->filter = body->filter ? body->filter : calloc(1, sizeof *filter);
    if (!filter || filter->capacity == body->capacity)
        return filter != NULL;
    const size_t vecs = body->capacity / LANES;
    struct springs *memory = aligned_zeros(vecs, sizeof(struct springs) + sizeof(struct masses) +
                                                     2 * AXES * sizeof(vec));
    if (!memory)
        return false;
    free(filter->springs);
    filter->capacity = body->capacity;
    filter->springs = memory;
    filter->masses = (struct masses *)(memory + vecs);
    for (enum axis c = X; c < AXES; c++) {
        filter->shift[c] = (double *)(filter->masses + vecs) + c * body->capacity;
        filter->strained[c] = filter->shift[c] + AXES * body->capacity;
    }
    return true;
}

mask body_held(const struct body *body, ptrdiff_t i, ptrdiff_t j)
{
    const struct solid *solid = body->solid;
    uint64_t bits = 0;
    for (size_t k = 0; k < solid->clamps.count; k++) {
        const struct window *clamp = solid->clamps.items[k];
        const ptrdiff_t row = window_period(clamp, solid->grid, Y, j);
        for (ptrdiff_t lane = 0;
             lane < LANES && row >= clamp->inside.low[Y] && row < clamp->inside.high[Y]; lane++) {
            const ptrdiff_t column = window_period(clamp, solid->grid, X, i + lane);
            if (box_contains(clamp->inside, cell_box(column, row)) &&
                clamp->phi[window_index(clamp, column, row)] < 0)
                bits |= UINT64_C(1) << lane;
        }
    }
    return mask_of(bits);
}

static size_t list_masses(const struct body *body, double fluid_density, struct masses *masses)
{
    const struct solid *solid = body->solid;
    size_t count = 0;
    FOR_EACH_OCCUPIED (cursor, body->near, &body->window, body->box) {
        const mask core = set_lanes(body->core, cursor.at);
        const vec share = keep(cursor.lanes & core, load(body->share + cursor.at));
        const mask movable =
            set_lanes(body->inside, cursor.at) & core & ~body_held(body, cursor.i, cursor.j);
        vec grip = splat(0);
        for (size_t k = 0; k < solid->tethers.count; k++)
            grip += tether_grip(&solid->tethers.items[k], solid, load2(body->window.xi, cursor.at),
                                less(splat(0), share));
        masses[count++] = (struct masses){
            cursor.at,
            keep(movable, 1 / plus_product(fluid_density, solid->density - fluid_density, share)),
            solid->density * share * grip};
    }
    return count;
}

/* Adds the elements' response to a SHIFT to a FORCE.  The energy is that of elasticity.c for a
 * small strain e: G (|e - n n tr e|^2 + (tr e)^2 / 2), and the twist's. */
static void add_springs(const struct body *body, double *const shift[AXES],
                        double *const force[AXES])
{
    const ptrdiff_t stride = body->window.stride;
    const double per_length[AXES] = {1 / body->solid->grid->spacing[X],
                                     1 / body->solid->grid->spacing[Y]};
    const double *const from[AXES] = {shift[X], shift[Y]};
    double *const to[AXES] = {force[X], force[Y]};
    vec right[AXES][2] = {0};
    for (const struct springs *s = body->filter->springs, *end = s + body->filter->spring_count;
         s < end; s++) {
        struct interpolant u[AXES];
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            const struct corners corners = load_corners(from[c], s->at, stride);
            u[c] = interpolate(&corners, s->centroid);
        }
        const vec along_x = per_length[X] * u[X].change.at[X];
        const vec swelling = plus_product(along_x, per_length[Y], u[Y].change.at[Y]);
        /* The strain less n n tr e has no trace, and these are twice its two components. */
        const vec stretch = 2 * minus_product(along_x, swelling, s->normal.xx);
        const vec shear = minus_product(
            plus_product(per_length[Y] * u[X].change.at[Y], per_length[X], u[Y].change.at[X]),
            2 * swelling, s->normal.xy);
        const vec mean = minus_product(
            minus_product(swelling, stretch, s->normal.xx - s->normal.yy), 2 * shear, s->normal.xy);
        const vec scale[AXES] = {per_length[X] * s->modulus, per_length[Y] * s->modulus};
        const struct vec2 rows[AXES] = {{{scale[X] * (mean + stretch), scale[Y] * shear}},
                                        {{scale[X] * shear, scale[Y] * (mean - stretch)}}};
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            const struct corners forces = corner_forces(
                rows[c], per_length[c] * per_length[c] * s->twist * u[c].twist, s->centroid);
            add_to_corners(to[c], s->at, stride, &forces, s->wanted, right[c]);
        }
    }
}

/* Sets a FORCE, which must be zero outside the near cells, to -K SHIFT. */
static void respond(const struct body *body, double *const shift[AXES], double *const force[AXES])
{
    const struct filter filter = *body->filter;
    /* The elements reach the second layer of ghosts only by way of a side. */
    body_extend(body, SHIFT, body->ends.count > 0 ? GHOST_LAYERS : 1, shift);
    for (const struct masses *m = filter.masses; m < filter.masses + filter.mass_count; m++) {
        UNROLL
        for (enum axis c = X; c < AXES; c++)
            store(force[c] + m->at,
                  keep(less(splat(0), m->tether), -m->tether * load(shift[c] + m->at)));
    }
    add_springs(body, shift, force);
    body_scatter_back(body, SHIFT, force);
}

/* With d_k = T_k'(nu), the filter of degree k gives the force f - K u_k / d_k, where
 *
 *     u_(k+1) = 2 nu u_k - u_(k-1) + 2 omega (d_k f - K u_k) / M,    u_0 = u_1 = 0.
 *
 * Leaves that force in the first work arrays.  It is less than f unless a mode lies beyond the
 * polynomial's reach, and this returns whether it is. */
static bool find_shift(const struct body *body, struct polynomial p)
{
    const struct filter filter = *body->filter;
    double *const *response = body->work[0];
    double *const *shift = p.degree % 2 ? filter.shift : body->work[1];
    double *const *older = p.degree % 2 ? body->work[1] : filter.shift;
    double *const cleared[] = {response[X], response[Y], shift[X], shift[Y], older[X], older[Y]};
    body_clear(body, LENGTH(cleared), cleared);
    double values[2] = {1, p.nu}; /* T_(k-1) and T_k at nu */
    double slopes[2] = {0, 1};
    for (int k = 1; k < p.degree; k++) {
        for (const struct masses *m = filter.masses; m < filter.masses + filter.mass_count; m++) {
            UNROLL
            for (enum axis c = X; c < AXES; c++) {
                const vec force = plus_product(load(response[c] + m->at), slopes[1],
                                               load(body->force[c] + m->at));
                const vec coasting =
                    plus_product(-load(older[c] + m->at), 2 * p.nu, load(shift[c] + m->at));
                store(older[c] + m->at,
                      keep(less(splat(0), m->mobility),
                           plus_product(coasting, 2 * p.omega * m->mobility, force)));
            }
        }
        SWAP(shift, older);
        respond(body, shift, response);
        slopes[0] = 2 * values[1] + 2 * p.nu * slopes[1] - slopes[0];
        values[0] = 2 * p.nu * values[1] - values[0];
        SWAP(slopes[0], slopes[1]);
        SWAP(values[0], values[1]);
    }
    vec gain = splat(0);
    for (const struct masses *m = filter.masses; m < filter.masses + filter.mass_count; m++)
        for (enum axis c = X; c < AXES; c++) {
            const vec old = load(body->force[c] + m->at);
            const vec new = plus_product(old, 1 / slopes[1], load(response[c] + m->at));
            store(response[c] + m->at, new);
            store(shift[c] + m->at, (1 / slopes[1]) * load(shift[c] + m->at));
            gain += keep(less(splat(0), m->mobility), m->mobility * (new *new - 1.01 * old *old));
        }
    return lane_sum(gain) <= 0;
}

bool body_filter_force(struct body *body, double fluid_density, double step,
                       struct workspace *workspace)
{
    double bound = highest_mode(body);
    if (body->filter)
        body->filter->active = false;
    if (bound * step * step <= 4)
        return true;
    if (!reserve(body) || !body_borrow(body, workspace))
        return false;
    struct filter *filter = body->filter;
    filter->spring_count = body_list_springs(body, filter->springs);
    filter->mass_count = list_masses(body, fluid_density, filter->masses);
    for (int tries = 1; !find_shift(body, polynomial_for(step, bound)) && tries < MOST_TRIES;
         tries++)
        bound *= 2;
    for (const struct masses *m = filter->masses; m < filter->masses + filter->mass_count; m++)
        for (enum axis c = X; c < AXES; c++)
            store(body->force[c] + m->at, load(body->work[0][c] + m->at));
    filter->active = true;
    return true;
}

/* The map moves against the material, by -u . grad xi. */
struct body body_as_strained(const struct body *body)
{
    struct body strained = *body;
    if (!is_filtered(body))
        return strained;
    const struct window *window = &body->window;
    double *const *map = body->filter->strained;
    for (enum axis c = X; c < AXES; c++) {
        memset(map[c], 0, (size_t)window_entries(window) * sizeof(double));
        FOR_EACH_OCCUPIED (cursor, body->inside, window, body->box)
            for (enum axis k = X; k < AXES; k++) {
                const double *xi = window->xi[c] + cursor.at;
                const ptrdiff_t step = axis_step(k, window->stride);
                const vec slope =
                    (load(xi + step) - load(xi - step)) * (0.5 / body->solid->grid->spacing[k]);
                accumulate(map[c] + cursor.at,
                           keep(cursor.lanes, -slope * load(body->filter->shift[k] + cursor.at)));
            }
    }
    body_extend(body, SHIFT, GHOST_LAYERS, map);
    for (enum axis c = X; c < AXES; c++) {
        for (ptrdiff_t at = 0; at < window_entries(window); at += LANES)
            accumulate(map[c] + at, load(window->xi[c] + at));
        strained.window.xi[c] = map[c];
    }
    return strained;
}
