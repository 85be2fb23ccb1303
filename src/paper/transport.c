/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Advection of the reference map within the solid: xi_t + v . grad xi = 0.
 * Rycroft et al. (2020), equations (3.1), (3.5), (3.8), (3.12) and (A 5).
 *
 * The scheme is that of the velocity (flow/predict.c), with the projected edge velocities deciding
 * both the upwind side and the distance travelled.  It works on tiles that fit the solid closely.
 */

#include "grid/slopes.h"

#include "fluid/advect.h"
#include "paper/paper.h"

enum {
    TILE_COLUMNS = 62,
    TILE_ROWS = 16,
    PITCH = TILE_COLUMNS + 2 + 2 * WIDEST,
    TILE_SIZE = (TILE_ROWS + 2) * PITCH + WIDEST,
    ORIGIN = PITCH + WIDEST + 1 /* the tile's first cell; the halo cell before it is aligned */
};

struct tile {
    struct box box;
    _Alignas(64) double courant[AXES][TILE_SIZE]; /* on the edges that face along each axis */
    _Alignas(64) double bias[AXES][TILE_SIZE];    /* likewise */
    _Alignas(64) double edge[AXES][TILE_SIZE];  /* preliminary, of each component, on left edges */
    _Alignas(64) double drift[AXES][TILE_SIZE]; /* half the step's advection of each along y */
};

/* The weight of the state on the low side of an edge. */
INLINE vec bias_of(vec courant)
{
    return choose(less(splat(STAGNANT), courant), splat(1),
                  choose(less(courant, splat(-STAGNANT)), splat(0), splat(0.5)));
}

INLINE vec upwind(vec bias, vec low, vec high)
{
    return plus_product(high, bias, low - high);
}

/* The preliminary value on the edge before the cell A, from half the slopes on its two sides. */
INLINE vec edge_value(const double *a, ptrdiff_t step, vec courant, vec bias, vec low, vec high)
{
    return upwind(bias, plus_product(load(a - step), 1 - courant, low),
                  minus_product(load(a), 1 + courant, high));
}

/* Finds the drift, in the tile and a cell to each side of it, going up one vec of columns at a
 * time. XI points at the tile's first cell. */
INLINE void sweep_y(struct tile *restrict tile, double *const xi[AXES], ptrdiff_t stride)
{
    for (ptrdiff_t i = -1; i <= box_size(tile->box, X); i += LANES) {
        struct slopes slopes = start_slopes(xi, i - stride, stride);
        struct vec2 below = next_slopes_along_y(&slopes, xi, i - stride, stride);
        struct vec2 bottom = {0};
        for (ptrdiff_t j = 0, t = ORIGIN + i; j <= box_size(tile->box, Y); j++, t += PITCH) {
            const struct vec2 half = next_slopes_along_y(&slopes, xi, i + j * stride, stride);
            const vec courant = load(tile->courant[Y] + t);
            const vec bias = bias_of(courant);
            const vec travel = 0.25 * (courant + load(tile->courant[Y] + t - PITCH));
            store(tile->bias[Y] + t, bias);
            UNROLL
            for (enum axis c = X; c < AXES; c++) {
                const vec top = edge_value(xi[c] + i + j * stride, stride, courant, bias,
                                           below.at[c], half.at[c]);
                store(tile->drift[c] + t - PITCH, travel * (top - bottom.at[c]));
                bottom.at[c] = top;
            }
            below = half;
        }
    }
}

/* Finds the left and right edges, in the tile and a row above and below it. */
INLINE void sweep_x(struct tile *restrict tile, double *const xi[AXES], ptrdiff_t stride)
{
    for (ptrdiff_t j = -1; j <= box_size(tile->box, Y); j++) {
        const ptrdiff_t row = j * stride;
        struct slopes slopes = start_slopes(xi, row - 1, 1);
        struct vec2 last = {0};
        for (ptrdiff_t i = -1, t = ORIGIN + i + j * PITCH; i <= box_size(tile->box, X);
             i += LANES, t += LANES) {
            const struct vec2 half = next_slopes_along_x(&slopes, xi, row + i);
            const vec courant = load(tile->courant[X] + t);
            const vec bias = bias_of(courant);
            store(tile->bias[X] + t, bias);
            UNROLL
            for (enum axis c = X; c < AXES; c++)
                store(tile->edge[c] + t, edge_value(xi[c] + row + i, 1, courant, bias,
                                                    preceding(last.at[c], half.at[c]), half.at[c]));
            last = half;
        }
    }
}

/* Half the step's advection along x. */
INLINE struct vec2 drift_along_x(const struct tile *tile, ptrdiff_t t)
{
    const vec travel = 0.5 * edge_mean(tile->courant[X] + t + 1, 1);
    return (struct vec2){{travel * change_across(tile->edge[X] + t + 1, 1),
                          travel * change_across(tile->edge[Y] + t + 1, 1)}};
}

/* Moves the map in the vec of the tile's columns from I.  Each edge gets the upwind cell's drift
 * along the other axis as its tangential term. */
INLINE void finish_columns(const struct tile *restrict tile, const struct window *now,
                           const struct window *next, ptrdiff_t i)
{
    const struct box box = tile->box;
    const mask within = before(i, box_size(box, X));
    ptrdiff_t t = ORIGIN + i;
    struct vec2 here = drift_along_x(tile, t);
    struct vec2 bottom = drift_along_x(tile, t - PITCH);
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        bottom.at[c] = upwind(load(tile->bias[Y] + t), bottom.at[c], here.at[c]);
    for (ptrdiff_t j = box.low[Y]; j < box.high[Y]; j++, t += PITCH) {
        const ptrdiff_t from = window_index(now, box.low[X] + i, j);
        const ptrdiff_t to = window_index(next, box.low[X] + i, j);
        const mask inside = less(load(now->phi + from), splat(0)) & within;
        const struct vec2 above = drift_along_x(tile, t + PITCH);
        const vec travel[AXES] = {edge_mean(tile->courant[X] + t + 1, 1),
                                  edge_mean(tile->courant[Y] + t + PITCH, PITCH)};
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            const double *drift = tile->drift[c] + t;
            const vec left = upwind(load(tile->bias[X] + t), load(drift - 1), load(drift));
            const vec right = upwind(load(tile->bias[X] + t + 1), load(drift), load(drift + 1));
            const vec top = upwind(load(tile->bias[Y] + t + PITCH), here.at[c], above.at[c]);
            const vec advection = 2 * (here.at[c] + load(drift)) - travel[X] * (right - left) -
                                  travel[Y] * (top - bottom.at[c]);
            store(next->xi[c] + to,
                  choose(inside, load(now->xi[c] + from) - advection, load(next->xi[c] + to)));
            bottom.at[c] = top;
        }
        here = above;
    }
}

static void advect_tile(const struct solid *solid, const struct flow *flow, double dt,
                        struct tile *restrict tile)
{
    const struct window now = solid->now.window;
    const struct window next = solid->next.window;
    const struct box box = tile->box;
    const struct box stencils = box_grow(box, GHOSTS, GHOSTS);
    FOR_EACH (j, stencils, Y)
        for (ptrdiff_t i = stencils.low[X]; i < stencils.high[X] + WIDEST; i += WIDEST)
            for (enum axis c = X; c < AXES; c++)
                prefetch(now.xi[c] + window_index(&now, i, j));
    for (enum axis axis = X; axis < AXES; axis++)
        flow_edge_velocities(flow, axis, box_grow(box, 1, 1), dt / flow->grid->spacing[axis],
                             tile->courant[axis] + ORIGIN - 1 - PITCH, PITCH);
    const ptrdiff_t first = window_index(&now, box.low[X], box.low[Y]);
    double *const xi[AXES] = {now.xi[X] + first, now.xi[Y] + first};
    sweep_y(tile, xi, now.stride);
    sweep_x(tile, xi, now.stride);
    for (ptrdiff_t i = 0; i < box_size(box, X); i += LANES)
        finish_columns(tile, &now, &next, i);
}

/* The least box around the cells of BOX that are in the solid; BOX is one vec wide at most. */
static struct box occupied(const struct window *window, struct box box)
{
    const mask within = before(box.low[X], box.high[X]);
    struct box found = NO_BOX;
    unsigned columns = 0;
    FOR_EACH (j, box, Y) {
        const double *phi = window->phi + window_index(window, box.low[X], j);
        const unsigned lanes = lane_bits(less(load(phi), splat(0)) & within);
        prefetch(phi + 4 * WIDEST);
        columns |= lanes;
        found.low[Y] = lanes ? index_min(found.low[Y], j) : found.low[Y];
        found.high[Y] = lanes ? j + 1 : found.high[Y];
    }
    if (columns) {
        found.low[X] = box.low[X] + __builtin_ctz(columns);
        found.high[X] = box.low[X] + 32 - __builtin_clz(columns);
    }
    return found;
}

void paper_transport(const struct solid *solid, const struct flow *flow, double dt, struct box rows)
{
    const struct window *now = &solid->now.window;
    const struct box all = box_overlap(rows, now->inside);
    struct tile tile;
    for (ptrdiff_t j = all.low[Y]; j < all.high[Y]; j += TILE_ROWS) {
        tile.box = NO_BOX;
        FOR_EACH_VEC (i, all) {
            const struct box slice = {{i, j}, {i + LANES, j + TILE_ROWS}};
            const struct box found = occupied(now, box_overlap(slice, all));
            if (box_is_empty(found))
                continue;
            if (!box_is_empty(tile.box) && (found.low[X] > tile.box.high[X] + WIDEST ||
                                            found.high[X] > tile.box.low[X] + TILE_COLUMNS)) {
                advect_tile(solid, flow, dt, &tile);
                tile.box = NO_BOX;
            }
            tile.box = box_hull(tile.box, found);
        }
        if (!box_is_empty(tile.box))
            advect_tile(solid, flow, dt, &tile);
    }
}
