/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Moving a solid through a step.
 * Rycroft et al. (2020), section 3.2.
 *
 * The map is advected within the solid and extended over the band.  Near the old surface, phi is
 * set to the shape's distance at xi, and the zero contour of that is the new surface. */

#include "paper/paper.h"
#include "solid/extrapolate.h"
#include "solid/ghosts.h"
#include "solid/level-set.h"

/* The least of PHI in each cell and the eight around it. */
INLINE vec least_around(const double *phi, ptrdiff_t stride)
{
    vec least = load(phi);
    UNROLL
    for (ptrdiff_t j = -1; j <= 1; j++) {
        UNROLL
        for (ptrdiff_t i = -1; i <= 1; i++)
            least = vmin(least, load(phi + i + j * stride));
    }
    return least;
}

/* Vecs of cells whose level is about to be looked up. */
struct resets {
    size_t count;
    struct reset {
        struct vec2 xi; /* NaN in the lanes that keep their level */
        const double *old;
        double *phi;
    } pending[16];
};

static void finish_resets(const struct solid *solid, struct resets *resets)
{
    for (size_t k = 0; k < resets->count; k++) {
        const struct reset *reset = &resets->pending[k];
        vec level = shape_distances(&solid->shape, reset->xi);
        /* A solid spreads only to cells beside it, so that no error in the extended map can make
         * an island. */
        const vec old = load(reset->phi);
        if (lane_bits(less(level, splat(0)) & is_finite(reset->xi.at[X])) &
            ~lane_bits(less(old, splat(0))))
            level = choose(less(least_around(reset->old, solid->now.window.stride), splat(0)),
                           level, vabs(level));
        store(reset->phi, choose(is_finite(reset->xi.at[X]), level, old));
    }
    resets->count = 0;
}

static void find_surface(const struct solid *solid, struct box rows)
{
    const struct window now = solid->now.window;
    const struct window next = solid->next.window;
    const double near = 2 * grid_coarsest(solid->grid);
    const struct box box = box_overlap(rows, next.core);
    struct resets resets;
    resets.count = 0;
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const ptrdiff_t at = window_index(&next, i, j);
            const mask wanted = less(vabs(load(next.phi + at)), splat(near));
            if (!any(wanted))
                continue;
            const struct vec2 xi =
                solid_folds(solid, load2(next.xi, at), wanted & before(i, box.high[X]));
            shape_expect(&solid->shape, xi);
            resets.pending[resets.count++] =
                (struct reset){xi, now.phi + window_index(&now, i, j), next.phi + at};
            if (resets.count == LENGTH(resets.pending))
                finish_resets(solid, &resets);
        }
    finish_resets(solid, &resets);
}

/* Lays out the next state.  One that is gone keeps the window that it has now. */
static struct fault begin_step(struct solid *solid, const struct flow *flow, double dt)
{
    solid_begin_step(solid, flow, dt);
    return fault_unless(solid->next.gone ||
                            window_place(&solid->next.window, solid->grid, solid->now.window.inside,
                                         solid->spans, true),
                        NO_MEMORY);
}

struct fault paper_advance(struct solid *solid, const struct flow *flow,
                           const struct flow_step *step, const struct subteam *subteam)
{
    const struct window *window = &solid->next.window;
    subteam_wait(subteam);
    subteam->workspaces[subteam->rank].fault =
        subteam->rank == 0 ? begin_step(solid, flow, step->dt) : (struct fault){.kind = NO_FAULT};
    subteam_wait(subteam);
    if (solid->next.gone || !window->phi)
        return subteam->workspaces[0].fault;

    const struct box rows = subteam_share(subteam, window->box);
    window_follow(window, &solid->now.window, solid->grid, rows);
    paper_transport(solid, flow, step->dt, rows);
    solid_extrapolate(solid, subteam);
    if (subteam->rank == 0 && window_has_ghosts(window))
        solid_fill_map_ghosts(solid, &flow->next_walls);
    find_surface(solid, rows);
    return solid_find_distances(solid, subteam);
}
