/* Advection of the reference map within the solid: xi_t + v . grad xi = 0.
 *
 * The scheme is that of the velocity (flow/predict.c), with the projected edge velocities deciding
 * both the upwind side and the distance travelled.  It works on tiles that fit the solid closely.
 */

#include "solid/solid.h"

enum {
    TILE_COLUMNS = 62,
    TILE_ROWS = 16,
    PITCH = TILE_COLUMNS + 2 + 2 * WIDEST,
    TILE_SIZE = (TILE_ROWS + 5) * PITCH + WIDEST,
    ORIGIN = 2 * PITCH + WIDEST + 1 /* the tile's first cell; the halo cell before it is aligned */
};

struct tile {
    struct box box;
    _Alignas(64) double courant[AXES][TILE_SIZE]; /* on edges */
    _Alignas(64) double slope2[TILE_SIZE];
    _Alignas(64) double slope[AXES][TILE_SIZE];
    _Alignas(64) double edge[AXES][TILE_SIZE];  /* preliminary values */
    _Alignas(64) double drift[AXES][TILE_SIZE]; /* half the step's advection along an axis */
};

/* Runs the next statement for each vec of the tile and one cell around it, extended along AXIS by
 * an EXTRA number of cells at each end.  It sets i and j relative to the tile, and the index t. */
#define OVER_TILE(tile, axis, low_extra, high_extra)                                               \
    for (ptrdiff_t j = -1 - ((axis) == Y ? (low_extra) : 0),                                       \
                   j_end = box_size((tile)->box, Y) + 1 + ((axis) == Y ? (high_extra) : 0),        \
                   i_end = box_size((tile)->box, X) + 1 + ((axis) == X ? (high_extra) : 0);        \
         j < j_end; j++)                                                                           \
        for (ptrdiff_t i = -1 - ((axis) == X ? (low_extra) : 0), t = ORIGIN + i + j * PITCH;       \
             i < i_end; i += LANES, t += LANES)

INLINE vec upwind(vec courant, vec low, vec high)
{
    return choose(less(splat(STAGNANT), courant), low,
                  choose(less(courant, splat(-STAGNANT)), high, 0.5 * (low + high)));
}

/* The preliminary edge values along AXIS, and the advection that they imply. */
INLINE void sweep(struct tile *restrict tile, enum axis axis, const double *a, ptrdiff_t stride)
{
    const ptrdiff_t step = axis_step(axis, stride);
    const ptrdiff_t next = axis_step(axis, PITCH);
    const double *courant = tile->courant[axis];
    double *slope = tile->slope[axis];
    double *edge = tile->edge[axis];
    OVER_TILE (tile, axis, 1, 1)
        store(tile->slope2 + t, half_slope2(trend(a + i + j * stride, step)));
    OVER_TILE (tile, axis, 0, 0)
        store(slope + t, half_slope4(trend(a + i + j * stride, step), load(tile->slope2 + t - next),
                                     load(tile->slope2 + t + next)));
    OVER_TILE (tile, axis, -1, 0) {
        const double *here = a + i + j * stride;
        const vec c = load(courant + t);
        store(edge + t, upwind(c, load(here - step) + (1 - c) * load(slope + t - next),
                               load(here) - (1 + c) * load(slope + t)));
    }
    OVER_TILE (tile, axis, -1, -1)
        store(tile->drift[axis] + t,
              0.5 * edge_mean(courant + t + next, next) * change_across(edge + t + next, next));
}

/* The step's advection along AXIS, once the edges have their tangential terms. */
INLINE vec advection(const struct tile *tile, enum axis axis, ptrdiff_t t)
{
    const ptrdiff_t next = axis_step(axis, PITCH);
    const double *tangential = tile->drift[other_axis(axis)] + t;
    const vec low = load(tile->courant[axis] + t);
    const vec high = load(tile->courant[axis] + t + next);
    return 2 * load(tile->drift[axis] + t) -
           0.5 * (low + high) *
               (upwind(high, load(tangential), load(tangential + next)) -
                upwind(low, load(tangential - next), load(tangential)));
}

static void advect_tile(const struct solid *solid, const struct flow *flow, double dt,
                        struct tile *restrict tile)
{
    const struct window *now = &solid->now.window;
    const struct window *next = &solid->next.window;
    const struct box box = tile->box;
    const ptrdiff_t width = box_size(box, X);
    const ptrdiff_t stride = now->stride;
    for (enum axis axis = X; axis < AXES; axis++)
        for (ptrdiff_t j = -1; j <= box_size(box, Y); j++)
            flow_edge_velocities(flow, axis, box.low[X] - 1, box.low[Y] + j, width + 2,
                                 dt / flow->grid->spacing[axis],
                                 tile->courant[axis] + ORIGIN - 1 + j * PITCH);
    const ptrdiff_t first = window_index(now, box.low[X], box.low[Y]);
    const double *phi = now->phi + first;
    for (enum axis c = X; c < AXES; c++) {
        const double *a = now->xi[c] + first;
        sweep(tile, X, a, stride);
        sweep(tile, Y, a, stride);
        for (ptrdiff_t j = 0; j < box_size(box, Y); j++) {
            double *to = next->xi[c] + window_index(next, box.low[X], box.low[Y] + j);
            for (ptrdiff_t i = 0; i < width; i += LANES) {
                const ptrdiff_t t = ORIGIN + i + j * PITCH;
                const mask inside = less(load(phi + i + j * stride), splat(0)) & before(i, width);
                const vec moved =
                    load(a + i + j * stride) - (advection(tile, X, t) + advection(tile, Y, t));
                store(to + i, choose(inside, moved, load(to + i)));
            }
        }
    }
}

/* The least box around the cells of BOX that are in the solid; BOX is one vec wide at most. */
static struct box occupied(const struct window *window, struct box box)
{
    const mask within = before(box.low[X], box.high[X]);
    struct box found = NO_BOX;
    unsigned columns = 0;
    FOR_EACH (j, box, Y) {
        const unsigned lanes = lane_bits(
            less(load(window->phi + window_index(window, box.low[X], j)), splat(0)) & within);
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

void solid_transport(const struct solid *solid, const struct flow *flow, double dt, struct box rows)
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
