/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sharp/response.h"

#include "solid/tether.h"

#include <stdlib.h>

void implicit_free(struct implicit *implicit)
{
    if (!implicit)
        return;
    free(implicit->springs);
    free(implicit->unknowns.items);
    envelope_free(&implicit->matrix);
    free(implicit);
}

static bool reserve(struct body *body)
{
    struct implicit *own = body->implicit = body->implicit ? body->implicit : calloc(1, sizeof *own);
    size_t vecs = 0;
    FOR_EACH_OCCUPIED (cursor, body->sweep, &body->window, body->box)
        vecs++;
    if (!own || vecs <= own->capacity)
        return own != NULL;
    vecs += vecs / 4;
    struct springs *memory = aligned_zeros(vecs, sizeof(struct springs) + sizeof(struct dashpots));
    if (!memory)
        return false;
    free(own->springs);
    own->capacity = vecs;
    own->springs = memory;
    own->dashpots = (struct dashpots *)(memory + vecs);
    return true;
}

static void find_tethering(const struct body *body)
{
    const struct solid *solid = body->solid;
    FOR_EACH_OCCUPIED (cursor, body->near, &body->window, body->box) {
        const vec share =
            keep(cursor.lanes & set_lanes(body->core, cursor.at), load(body->share + cursor.at));
        vec grip = splat(0);
        FOR_EACH_ITEM (tether, &solid->tethers)
            grip += tether_grip(tether, solid, load2(body->window.xi, cursor.at),
                                less(splat(0), share));
        store(body->tethering + cursor.at, solid->density * share * grip);
    }
}

bool sharp_prepare(struct solid *solid, const struct balance *balance, struct workspace *workspace)
{
    struct body *body = body_of(solid);
    if (!reserve(body))
        return false;
    body_borrow_again(body, workspace);
    struct implicit *own = body->implicit;
    const bool elastic = balance->step.beta > 0;
    own->spring_count = elastic || viscosity_beyond(solid, balance->flow) > 0
                            ? body_list_springs(body, own->springs)
                            : 0;
    own->dashpot_count =
        viscosity_short(solid, balance->flow) > 0 ? body_list_dashpots(body, own->dashpots) : 0;
    if (elastic && solid->tethers.count > 0)
        find_tethering(body);
    return body_prepare_relaxation(body, balance);
}

/* Adds to the response the force of the springs when a FIELD, which is that QUANTITY in the solid's
 * cells, moves them.  Their modulus is TIME times the elastic one plus a VISCOSITY.  Returns the
 * work that the field does against it. */
static double add_springs(const struct body *target, enum quantity quantity,
                          double *const field[AXES], double time, double viscosity)
{
    const struct body body = *target; /* a copy, which no store can alias */
    const ptrdiff_t stride = body.window.stride;
    const double per_length[AXES] = {1 / body.solid->grid->spacing[X],
                                     1 / body.solid->grid->spacing[Y]};
    const double *const from[AXES] = {field[X], field[Y]};
    double *const *force = body.work[1];
    /* The elements reach the second layer of ghosts only by way of a side. */
    body_extend(&body, quantity, body.ends.count > 0 ? GHOST_LAYERS : 1, field);
    body_clear(&body, AXES, force);
    if (time > 0 && body.solid->tethers.count > 0)
        FOR_EACH_OCCUPIED (cursor, body.near, &body.window, body.box) {
            const vec stiffness = time * load(body.tethering + cursor.at);
            for (enum axis c = X; c < AXES; c++)
                store(force[c] + cursor.at,
                      keep(less(splat(0), stiffness), -stiffness * load(from[c] + cursor.at)));
        }
    vec right[AXES][2] = {0};
    for (const struct springs *s = body.implicit->springs, *end = s + body.implicit->spring_count;
         s < end; s++) {
        const struct corners u[AXES] = {load_corners(from[X], s->at, stride),
                                        load_corners(from[Y], s->at, stride)};
        struct corners forces[AXES];
        spring_forces(s, (struct moduli){time, viscosity}, u, per_length, forces);
        UNROLL
        for (enum axis c = X; c < AXES; c++)
            add_to_corners(force[c], s->at, stride, &forces[c], s->wanted, right[c]);
    }
    body_scatter_back(&body, quantity, force);
    vec work = splat(0);
    FOR_EACH_OCCUPIED (cursor, body.inside, &body.window, body.box) {
        const mask own = cursor.lanes & set_lanes(body.core, cursor.at);
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            accumulate(body.response[c] + cursor.at, keep(own, load(force[c] + cursor.at)));
            work = add_product(own, work, load(force[c] + cursor.at), load(from[c] + cursor.at));
        }
    }
    return -lane_sum(work);
}

/* Sets the first work arrays to the shift that goes with a VELOCITY. */
static void gather_shift(const struct body *body, const struct balance *balance,
                         double *const velocity[AXES])
{
    const struct grid *grid = body->solid->grid;
    FOR_EACH_OCCUPIED (cursor, body->inside, &body->window, body->box)
        for (enum axis c = X; c < AXES; c++)
            store(body->work[0][c] + cursor.at,
                  plus_product(load_wrapped(grid, balance->offset[c], cursor.i, cursor.j),
                               shift_time(&balance->step),
                               load_wrapped(grid, velocity[c], cursor.i, cursor.j)));
}

void sharp_respond(struct solid *solid, const struct balance *balance, double *const velocity[AXES],
                   bool loaded, struct workspace *workspace)
{
    struct body *body = body_of(solid);
    const double viscosity = viscosity_beyond(solid, balance->flow);
    const double time = balance->step.elastic_share * shift_time(&balance->step);
    body_borrow_again(body, workspace);
    body_gather(body, velocity, body->work[0]);
    double loss = body_drag(body, balance->flow, loaded ? VELOCITY : VELOCITY_CHANGE, body->work[0]);
    if (!loaded) {
        if (body->implicit->spring_count > 0)
            add_springs(body, SHIFT, body->work[0], time, viscosity);
        return;
    }
    if (viscosity > 0)
        loss += add_springs(body, SHIFT_RATE, body->work[0], 0, viscosity);
    body->losses.viscous = grid_cell_area(solid->grid) * loss;
    if (time > 0) {
        gather_shift(body, balance, velocity);
        add_springs(body, SHIFT, body->work[0], balance->step.elastic_share, 0);
    }
}
