/* Extension of the reference map from the solid into the band of fluid around it.
 *
 * Each cell takes the value at its centre of a plane fitted by least squares to the known values
 * within three cells, each weighted by how much lower its phi is.  The band is filled in layers of
 * increasing phi, half a cell thick.  A layer draws only on earlier ones, so its cells are
 * independent and can be shared among threads. */

#include "solid/solid.h"

enum { RADIUS = 3, WIDEST_RADIUS = 6, ROW_VECS = WIDEST / LANES };

/* The sums of w, w x, w y, w x^2, w x y and w y^2, with x and y in cells from the target. */
struct moments {
    double one, x, y, xx, xy, yy;
};

/* The fitted value is the sum of w (one + x x + y y) a. */
struct estimator {
    double one, x, y;
};

/* False if the weighted points lie on a line, or nearly. */
INLINE bool solve_normal_equations(struct moments m, struct estimator *e)
{
    const double one = m.xx * m.yy - m.xy * m.xy;
    const double x = m.y * m.xy - m.x * m.yy;
    const double y = m.x * m.xy - m.y * m.xx;
    const double determinant = m.one * one + m.x * x + m.y * y;
    const double inverse = 1 / determinant;
    *e = (struct estimator){one * inverse, x * inverse, y * inverse};
    return determinant > 1e-4 * m.one * m.one * m.one;
}

/* The usual case, with a row of the stencil in the lanes. */
INLINE bool fit(const struct window *now, const struct window *next, struct band_cell *cell)
{
    const double *phi = now->phi + window_index(now, cell->i, cell->j);
    const ptrdiff_t at = window_index(next, cell->i, cell->j);
    const double level = *phi;
    vec w[3][ROW_VECS];       /* sums down the columns of w y^k */
    vec a[2][AXES][ROW_VECS]; /* and of w y^k xi */
    vec sums[6] = {{0}};
    UNROLL
    for (ptrdiff_t v = 0; v < ROW_VECS; v++) {
        const ptrdiff_t first = v * LANES - RADIUS;
        const mask within = before(first, RADIUS + 1);
        w[0][v] = w[1][v] = w[2][v] = splat(0);
        a[0][X][v] = a[0][Y][v] = a[1][X][v] = a[1][Y][v] = splat(0);
        UNROLL
        for (ptrdiff_t row = -RADIUS; row <= RADIUS; row++) {
            const double y = (double)row;
            const ptrdiff_t there = at + first + row * next->stride;
            const mask known = is_finite(load(next->xi[X] + there)) & within;
            const vec weight = keep(known, level - load(phi + first + row * now->stride));
            w[0][v] += weight;
            w[1][v] += y * weight;
            w[2][v] += y * y * weight;
            UNROLL
            for (enum axis c = X; c < AXES; c++) {
                const vec weighted = keep(known, weight * load(next->xi[c] + there));
                a[0][c][v] += weighted;
                a[1][c][v] += y * weighted;
            }
        }
        const vec x = ramp(first);
        const vec terms[6] = {w[0][v], x * w[0][v], w[1][v], x * x * w[0][v], x * w[1][v], w[2][v]};
        UNROLL
        for (int k = 0; k < 6; k++)
            sums[k] += terms[k];
    }
    struct estimator e;
    const bool solved = solve_normal_equations(
        (struct moments){lane_sum(sums[0]), lane_sum(sums[1]), lane_sum(sums[2]), lane_sum(sums[3]),
                         lane_sum(sums[4]), lane_sum(sums[5])},
        &e);
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        vec value = splat(0);
        UNROLL
        for (ptrdiff_t v = 0; v < ROW_VECS; v++)
            value += (e.one + e.x * ramp(v * LANES - RADIUS)) * a[0][c][v] + e.y * a[1][c][v];
        cell->xi[c] = lane_sum(value);
    }
    return solved;
}

/* For a solid so thin that the usual points are in line: fit over a wider square, and failing that
 * let the cell's old value change as much as its neighbours' did. */
static void fit_widely(const struct window *now, const struct window *next, struct band_cell *cell)
{
    const struct box near =
        box_overlap(box_grow(cell_box(cell->i, cell->j), WIDEST_RADIUS, WIDEST_RADIUS),
                    box_overlap(now->box, next->box));
    const ptrdiff_t own = window_index(now, cell->i, cell->j);
    struct moments m = {0};
    struct estimator sums[AXES] = {{0}};
    double change[AXES] = {0};
    double changed = 0;
    FOR_EACH (j, near, Y)
        FOR_EACH (i, near, X) {
            const ptrdiff_t old = window_index(now, i, j);
            const ptrdiff_t at = window_index(next, i, j);
            if (!isfinite(next->xi[X][at]))
                continue;
            const double w = now->phi[own] - now->phi[old];
            const double x = (double)(i - cell->i);
            const double y = (double)(j - cell->j);
            m = (struct moments){m.one + w,        m.x + w * x,      m.y + w * y,
                                 m.xx + w * x * x, m.xy + w * x * y, m.yy + w * y * y};
            const bool was_known = isfinite(now->xi[X][old]);
            changed += was_known ? w : 0;
            for (enum axis c = X; c < AXES; c++) {
                const double a = w * next->xi[c][at];
                sums[c] = (struct estimator){sums[c].one + a, sums[c].x + a * x, sums[c].y + a * y};
                change[c] += was_known ? a - w * now->xi[c][old] : 0;
            }
        }
    struct estimator e;
    const bool solved = solve_normal_equations(m, &e);
    for (enum axis c = X; c < AXES; c++)
        cell->xi[c] = solved ? e.one * sums[c].one + e.x * sums[c].x + e.y * sums[c].y
                             : now->xi[c][own] + (changed > 0 ? change[c] / changed : 0);
}

static bool sort_into_layers(const struct solid *solid, struct box rows, int layers,
                             struct hand *hand)
{
    const struct window *now = &solid->now.window;
    const struct box box = box_overlap(rows, box_overlap(now->core, solid->next.window.core));
    const double per_layer = LAYERS_PER_CELL / grid_finest(solid->grid);
    const vec limit = splat(band_width(solid->grid) * (1 - 1e-9));
    for (int layer = 0; layer < layers; layer++)
        hand->layers[layer].count = 0;
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const double *phi = now->phi + window_index(now, i, j);
            unsigned lanes = lane_bits(less(load(phi), limit) & before(i, box.high[X])) &
                             ~lane_bits(less(load(phi), splat(0)));
            while (lanes) {
                const ptrdiff_t lane = pop_lane(&lanes);
                const ptrdiff_t layer = (ptrdiff_t)(phi[lane] * per_layer + 1e-9);
                if (!LIST_APPEND(&hand->layers[index_min(layer, layers - 1)],
                                 (struct band_cell){.i = i + lane, .j = j}))
                    return false;
            }
        }
    return true;
}

void solid_wrap_map(const struct solid *solid)
{
    const struct window *next = &solid->next.window;
    for (enum axis axis = X; axis < AXES; axis++)
        for (enum axis c = X; c < AXES && solid->spans[axis]; c++)
            window_wrap(next, axis, c == axis ? grid_length(solid->grid, axis) : 0, next->xi[c]);
}

void solid_extrapolate(const struct solid *solid, const struct crew *crew)
{
    const struct window now = solid->now.window;
    const struct window next = solid->next.window;
    struct hand *hand = &crew->hands[crew->rank];
    const int layers =
        (int)ceil(LAYERS_PER_CELL * band_width(solid->grid) / grid_finest(solid->grid) - 1e-6);
    if (!sort_into_layers(solid, crew_share(crew, next.box), layers, hand))
        hand->fault.kind = NO_MEMORY;
    crew_wait(crew);
    for (int layer = 0; layer < layers; layer++) {
        if (solid->spans[X] || solid->spans[Y]) {
            if (crew->rank == 0)
                solid_wrap_map(solid);
            crew_wait(crew);
        }
        struct band_cell *cells = hand->layers[layer].items;
        const size_t count = hand->layers[layer].count;
        for (size_t k = 0; k < count; k++)
            if (!fit(&now, &next, &cells[k]))
                fit_widely(&now, &next, &cells[k]);
        crew_wait(crew);
        for (size_t k = 0; k < count; k++)
            for (enum axis c = X; c < AXES; c++)
                next.xi[c][window_index(&next, cells[k].i, cells[k].j)] = cells[k].xi[c];
        crew_wait(crew);
    }
}
