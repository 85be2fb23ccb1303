/* SPDX-License-Identifier: GPL-3.0-or-later */
/* From the solids to the balance of momentum, a slab of the grid at a time. */

#include "sharp/response.h"

/* A vec of the grid's cells that has some near a solid. */
struct spot {
    const struct body *body;
    ptrdiff_t i, j;
    ptrdiff_t from, to; /* its index in the solid's window, and in the grid */
    mask near, inside;
};

enum choice { ALL_SOLIDS, WITH_SPRINGS, WITH_FACTORS };

INLINE bool is_chosen(const struct body *body, enum choice choice)
{
    return choice == ALL_SOLIDS ||
           (choice == WITH_SPRINGS ? body->implicit->has_springs : body->implicit->factored);
}

/* Calls VISIT for each such vec in a SLAB, solid by solid. */
INLINE void visit_slab(const struct mixture *mixture, ptrdiff_t slab, enum choice choice,
                       void (*visit)(const struct spot *spot, const void *context),
                       const void *context)
{
    const ptrdiff_t stride = mixture->grid->stride;
    FOR_EACH_ITEM (entry, &mixture->slabs[slab].images) {
        const struct image image = **entry;
        if (!image.solid || !is_chosen(body_of(image.solid), choice))
            continue;
        const struct body *body = body_of(image.solid);
        const struct box box = cells_in_slab(mixture, &image, slab);
        FOR_EACH (j, box, Y)
            for (ptrdiff_t i = box.low[X], from = image_index(&image, i, j); i < box.high[X];
                 i += LANES, from += LANES) {
                const mask near = set_lanes(body->near, from) & before(i, box.high[X]);
                if (any(near))
                    visit(&(struct spot){body, i, j, from, i + j * stride, near,
                                         near & set_lanes(body->inside, from)},
                          context);
            }
    }
}

INLINE void mark(const struct spot *spot, const void *context)
{
    const struct balance *balance = context;
    const double viscosity = balance->flow->viscosity;
    const double own = spot->body->solid->viscosity;
    double *role = balance->role + spot->to;
    double *solid = balance->solid + spot->to;
    store(solid,
          vmax(load(solid), keep(spot->inside, splat(own < viscosity ? 1 + own / viscosity : 2))));
    store(role,
          vmax(load(role), choose(spot->inside, splat(SOFT), keep(spot->near, splat(BESIDE)))));
}

void sharp_mark(const struct mixture *mixture, const struct balance *balance, ptrdiff_t slab)
{
    visit_slab(mixture, slab, ALL_SOLIDS, mark, balance);
}

/* The velocity has a kink at the surface, which Godunov's limiter takes for a reason to diffuse. So
 * where the viscosity resolves a cell, the WANTED ones beside a solid are advected by Lax and
 * Wendroff's centred scheme.  They have the index AT. */
INLINE void advect_beside(const struct balance *balance, ptrdiff_t at, mask wanted)
{
    const struct flow *flow = balance->flow;
    const struct grid *grid = flow->grid;
    const struct vec2 v = load2(flow->velocity, at);
    const vec reynolds = vmax(vabs(v.at[X]) * grid->spacing[X], vabs(v.at[Y]) * grid->spacing[Y]) *
                         (flow->density / flow->viscosity);
    const vec weight = vclamp(2 - reynolds / 2, 0, 1); /* it makes no wiggles up to 2 */
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        vec centred = v.at[c];
        UNROLL
        for (enum axis axis = X; axis < AXES; axis++) {
            const double *w = flow->velocity[c] + at;
            const ptrdiff_t step = axis_step(axis, grid->stride);
            const vec a = v.at[axis] * (balance->step.dt / grid->spacing[axis]);
            centred +=
                0.5 * a *
                ((a + 1) * (load(w - step) - v.at[c]) + (a - 1) * (load(w + step) - v.at[c]));
        }
        const vec advected = load(balance->advected[c] + at);
        store(balance->advected[c] + at, add_product(wanted, advected, weight, centred - advected));
    }
}

/* The rigidity of a solid in a step of DT with these weights. */
INLINE double rigidity_of(const struct solid *solid, const struct flow *flow, double gamma,
                          double beta, double dt)
{
    const double modulus = solid->density * solid->wave_speed * solid->wave_speed;
    return dt *
           (gamma * (solid->viscosity + viscosity_beyond(solid, flow)) + 2 * beta * dt * modulus) /
           flow->density;
}

INLINE void add_terms(const struct spot *spot, const void *context)
{
    const struct balance *b = context;
    const struct flow_step *step = &b->step;
    const struct flow *flow = b->flow;
    const struct body *body = spot->body;
    const ptrdiff_t at = spot->to;
    const mask beside = spot->near & ~less(splat(0), load(b->solid + at));
    if (any(beside))
        advect_beside(b, at, beside);
    if (!any(spot->inside))
        return;

    /* Much of the mass in a light solid's outer cells is fluid. */
    const double density = body->solid->density / flow->density;
    const vec own = density < 1 ? vmin(density / load(b->mass + at), splat(1)) : splat(1);
    const bool shifted = step->past.region && shift_share(step) < 1;
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        const vec velocity = load(body->brought_velocity[c] + spot->from);
        const vec past = load(body->brought_past[c] + spot->from);
        const vec advected = load(b->advected[c] + at);
        store(b->advected[c] + at, add_product(spot->inside, advected, own, velocity - advected));
        store(b->past[c] + at,
              add_product(spot->inside, load(b->past[c] + at), own, past - load(b->past[c] + at)));
        store(b->load[c] + at, add_product(spot->inside, load(b->load[c] + at),
                                           splat(b->weight * step->elastic_share),
                                           load(body->force[c] + spot->from)));
        const vec left =
            shifted ? (1 - shift_share(step)) * load(step->past.shift[c] + at) : splat(0);
        store(b->offset[c] + at,
              choose(spot->inside,
                     minus_product(left, shift_time(step),
                                   plus_product(velocity, b->sigma * step->dt, past)),
                     load(b->offset[c] + at)));
    }
    vec diagonal = load(b->mass + at) + (body->implicit->factored ? 0 : stiff_diagonal(body, b));
    if (step->beta > 0 && body->solid->tethers.count > 0)
        diagonal = plus_product(diagonal, b->weight * moduli_of(body->solid, b).elastic,
                                load(body->tethering + spot->from));
    store(b->diagonal + at, choose(spot->inside, diagonal, load(b->diagonal + at)));
    const struct weights unit = laplacian_weights(flow->grid, 1);
    const double usual = rigidity_of(body->solid, flow, USUAL_GAMMA,
                                     step->beta > 0 ? USUAL_GAMMA * USUAL_GAMMA : 0, step->usual);
    store(b->rigidity + at,
          choose(spot->inside,
                 splat(rigidity_of(body->solid, flow, step->gamma, step->beta, step->dt)),
                 load(b->rigidity + at)));
    store(b->hourglass_mass + at,
          choose(spot->inside,
                 load(b->mass + at) +
                     hourglass_drag(splat(usual), splat(unit.at[X]), splat(unit.at[Y])),
                 load(b->hourglass_mass + at)));
}

void sharp_add_terms(const struct mixture *mixture, const struct balance *balance, ptrdiff_t slab)
{
    const struct balance copy = *balance; /* which no store can alias */
    visit_slab(mixture, slab, ALL_SOLIDS, add_terms, &copy);
}

void sharp_add_links(const struct mixture *mixture, const struct balance *balance)
{
    FOR_EACH_ITEM (solid, &mixture->solids)
        links_add_drag(&body_of(*solid)->implicit->links, balance);
    FOR_EACH_ITEM (solid, &mixture->solids) {
        const struct implicit *own = body_of(*solid)->implicit;
        links_add_mass(&own->links, balance, !own->factored);
    }
}

struct addition {
    double scale, *fields[AXES];
};

INLINE void add_response(const struct spot *spot, const void *context)
{
    const struct addition *a = context;
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        store(a->fields[c] + spot->to,
              add_product(spot->inside, load(a->fields[c] + spot->to), splat(a->scale),
                          load(spot->body->response[c] + spot->from)));
}

void sharp_add_responses(const struct mixture *mixture, ptrdiff_t slab, double scale,
                         double *const image[AXES])
{
    visit_slab(mixture, slab, WITH_SPRINGS, add_response,
               &(struct addition){scale, {image[X], image[Y]}});
}

void sharp_apply_links(const struct mixture *mixture, const struct balance *balance,
                       double *const x[AXES], bool loaded, double *const image[AXES])
{
    const double area = grid_cell_area(mixture->grid);
    FOR_EACH_ITEM (solid, &mixture->solids) {
        struct body *body = body_of(*solid);
        const double lacking = balance->weight * viscosity_short(*solid, balance->flow) / area;
        body->losses.viscous +=
            area / balance->weight * links_apply(&body->implicit->links, lacking, x, loaded, image);
    }
}

INLINE void put_response(const struct spot *spot, const void *context)
{
    const struct addition *a = context;
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        store(a->fields[c] + spot->to,
              choose(spot->inside, load(spot->body->response[c] + spot->from),
                     load(a->fields[c] + spot->to)));
}

void sharp_put_responses(const struct mixture *mixture, ptrdiff_t slab,
                         double *const velocity[AXES])
{
    visit_slab(mixture, slab, WITH_FACTORS, put_response,
               &(struct addition){1, {velocity[X], velocity[Y]}});
}

void sharp_relax_links(const struct mixture *mixture, const struct balance *balance,
                       double *const residual[AXES], double *const velocity[AXES])
{
    FOR_EACH_ITEM (solid, &mixture->solids)
        if (!body_of(*solid)->implicit->factored)
            links_pull(&body_of(*solid)->implicit->links, balance, residual, velocity);
    FOR_EACH_ITEM (solid, &mixture->solids)
        links_follow(&body_of(*solid)->implicit->links, velocity);
}
