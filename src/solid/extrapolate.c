/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Extension of the reference map from the solid into the band of fluid around it.
 *
 * Each cell takes the value at its centre of a plane fitted by least squares to the known values
 * within three cells, each weighted by how much lower its phi is.  The band is filled in layers of
 * increasing phi, half a cell thick.  A layer draws only on earlier ones, so its cells are
 * independent and can be shared among threads. */

#include "solid/extrapolate.h"

enum { RADIUS = 3, WIDEST_RADIUS = 6, ROW_VECS = WIDEST / LANES };

/* The sums of w, w x, w y, w x^2, w x y and w y^2, with x and y in cells from the target. */
struct moments {
    vec one, x, y, xx, xy, yy;
};

/* The fitted value is the sum of w (one + x x + y y) a. */
struct estimator {
    vec one, x, y;
};

/* False where the weighted points lie on a line, or nearly. */
INLINE mask solve_normal_equations(struct moments m, struct estimator *e)
{
    const vec one = m.xx * m.yy - m.xy * m.xy;
    const vec x = m.y * m.xy - m.x * m.yy;
    const vec y = m.x * m.xy - m.y * m.xx;
    const vec determinant = m.one * one + m.x * x + m.y * y;
    const vec inverse = 1 / determinant;
    *e = (struct estimator){one * inverse, x * inverse, y * inverse};
    return less(1e-4 * m.one * m.one * m.one, determinant);
}

/* Sums down a vec of a stencil's columns: of w y^k, and of w y^k xi. */
struct column_sums {
    vec w[3];
    struct vec2 xi[2];
};

/* Adds the row at index AT to the sums of w and of w xi.  The target has the phi LEVEL. */
INLINE void add_row(struct column_sums *sums, const struct window *window, ptrdiff_t at,
                    double level, mask within)
{
    const mask known = less(load(window->xi[X] + at), splat(INFINITY)) & within;
    const vec weight = keep(known, level - load(window->phi + at));
    sums->w[0] += weight;
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        sums->xi[0].at[c] = add_product(known, sums->xi[0].at[c], weight, load(window->xi[c] + at));
}

/* The sums over the rows from AT + STEP to AT + RADIUS STEP, with y counted in STEPs.  Coming
 * inward, a sum of running sums counts each row y times, and a sum of those y (y + 1) / 2 times;
 * that is what w[2] holds. */
INLINE struct column_sums sum_half(const struct window *window, ptrdiff_t at, ptrdiff_t step,
                                   double level, mask within)
{
    const vec none = -splat(0); /* which, unlike +0, the compiler need not add */
    struct column_sums sums = {{none, none, none}, {{{none, none}}, {{none, none}}}};
    UNROLL
    for (ptrdiff_t row = RADIUS; row > 0; row--) {
        add_row(&sums, window, at + row * step, level, within);
        sums.w[1] += sums.w[0];
        sums.w[2] += sums.w[1];
        UNROLL
        for (enum axis c = X; c < AXES; c++)
            sums.xi[1].at[c] += sums.xi[0].at[c];
    }
    return sums;
}

/* The columns start FIRST cells from the target, which has the index AT. */
INLINE struct column_sums sum_columns(const struct window *window, ptrdiff_t at, ptrdiff_t first)
{
    const double level = window->phi[at];
    const mask within = before(first, RADIUS + 1);
    const struct column_sums up = sum_half(window, at + first, window->stride, level, within);
    const struct column_sums down = sum_half(window, at + first, -window->stride, level, within);
    struct column_sums sums = {.w = {up.w[0] + down.w[0], up.w[1] - down.w[1],
                                     2 * (up.w[2] + down.w[2]) - (up.w[1] + down.w[1])}};
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        sums.xi[0].at[c] = up.xi[0].at[c] + down.xi[0].at[c];
        sums.xi[1].at[c] = up.xi[1].at[c] - down.xi[1].at[c];
    }
    add_row(&sums, window, at + first, level, within);
    return sums;
}

/* The usual case, for the first LANES of COUNT CELLS.  Stencils are summed with a row in the lanes,
 * and solved with a cell in each.  Returns the lane_bits of those that it could not fit. */
INLINE unsigned fit(const struct window *window, const ptrdiff_t *cells, ptrdiff_t count,
                    struct fitted *out)
{
    enum { MOMENTS = sizeof(struct moments) / sizeof(vec) };
    struct column_sums columns[LANES][ROW_VECS];
    vec moments[MOMENTS][LANES];
    for (ptrdiff_t lane = 0; lane < LANES; lane++) {
        UNROLL
        for (ptrdiff_t v = 0; v < ROW_VECS; v++) {
            const struct column_sums s =
                sum_columns(window, cells[index_min(lane, count - 1)], v * LANES - RADIUS);
            const vec x = ramp(v * LANES - RADIUS);
            const vec terms[MOMENTS] = {s.w[0],         x * s.w[0], s.w[1],
                                        x * x * s.w[0], x * s.w[1], s.w[2]};
            UNROLL
            for (int k = 0; k < MOMENTS; k++)
                moments[k][lane] = v == 0 ? terms[k] : moments[k][lane] + terms[k];
            columns[lane][v].xi[0] = s.xi[0];
            columns[lane][v].xi[1] = s.xi[1];
        }
    }
    struct estimator e;
    const mask solved = solve_normal_equations(
        (struct moments){lane_sums(moments[0]), lane_sums(moments[1]), lane_sums(moments[2]),
                         lane_sums(moments[3]), lane_sums(moments[4]), lane_sums(moments[5])},
        &e);
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        vec parts[LANES];
        UNROLL
        for (ptrdiff_t lane = 0; lane < LANES; lane++) {
            UNROLL
            for (ptrdiff_t v = 0; v < ROW_VECS; v++) {
                const struct vec2 *xi = columns[lane][v].xi;
                const vec weight = plus_product(e.one[lane], e.x[lane], ramp(v * LANES - RADIUS));
                const vec part = plus_product(e.y[lane] * xi[1].at[c], weight, xi[0].at[c]);
                parts[lane] = v == 0 ? part : parts[lane] + part;
            }
        }
        store(out->xi[c], lane_sums(parts));
    }
    return lane_bits(before(0, count)) & ~lane_bits(solved);
}

/* For a solid so thin that the usual points are in line: fit over a wider square, and failing that
 * let the cell's old value change as much as its neighbours' did. */
static struct point fit_widely(const struct window *now, const struct window *next, ptrdiff_t cell)
{
    const struct box target = window_cell(next, cell);
    const struct box near = box_overlap(box_grow(target, WIDEST_RADIUS, WIDEST_RADIUS),
                                        box_overlap(now->box, next->box));
    const ptrdiff_t own = window_index(now, target.low[X], target.low[Y]);
    struct moments m = {0};
    struct estimator sums[AXES] = {0};
    double change[AXES] = {0};
    double changed = 0;
    FOR_EACH (j, near, Y)
        FOR_EACH (i, near, X) {
            const ptrdiff_t old = window_index(now, i, j);
            const ptrdiff_t at = window_index(next, i, j);
            if (!isfinite(next->xi[X][at]))
                continue;
            const double w = now->phi[own] - now->phi[old];
            const double x = (double)(i - target.low[X]);
            const double y = (double)(j - target.low[Y]);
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
    const bool solved = any(solve_normal_equations(m, &e));
    struct point xi;
    for (enum axis c = X; c < AXES; c++)
        xi.at[c] = solved ? (e.one * sums[c].one + e.x * sums[c].x + e.y * sums[c].y)[0]
                          : now->xi[c][own] + (changed > 0 ? change[c] / changed : 0);
    return xi;
}

/* Lists the band's cells in ROWS, and makes room for the map of any layer.  False if memory is
 * short. */
static bool sort_into_layers(const struct solid *solid, struct box rows, int layers,
                             struct workspace *workspace)
{
    const struct window next = solid->next.window;
    const struct box box = box_overlap(rows, next.core);
    const double per_layer = LAYERS_PER_CELL / grid_finest(solid->grid);
    const vec limit = splat(band_width(solid->grid) * (1 - 1e-9));
    for (int layer = 0; layer < layers; layer++)
        workspace->layers[layer].count = 0;
    FOR_EACH (j, box, Y)
        for (ptrdiff_t at = window_index(&next, box.low[X], j), end = at + box_size(box, X);
             at < end; at += LANES) {
            const vec phi = load(next.phi + at);
            if (!any(less(vabs(phi), limit)))
                continue;
            const vec place = vmin(phi * per_layer + 1e-9, splat(layers - 1));
            unsigned lanes =
                lane_bits(less(phi, limit) & before(at, end)) & ~lane_bits(less(phi, splat(0)));
            while (lanes) {
                const ptrdiff_t lane = pop_lane(&lanes);
                if (!LIST_APPEND(&workspace->layers[(int)place[lane]], at + lane))
                    return false;
            }
        }
    for (int layer = 0; layer < layers; layer++)
        if (!LIST_RESERVE(&workspace->fitted, workspace->layers[layer].count / LANES + 1))
            return false;
    return true;
}

void solid_wrap_map(const struct solid *solid)
{
    const struct window *next = &solid->next.window;
    for (enum axis axis = X; axis < AXES; axis++)
        for (enum axis c = X; c < AXES && solid->spans[axis]; c++)
            window_wrap(next, axis, c == axis ? grid_length(solid->grid, axis) : 0, next->xi[c]);
}

void solid_extrapolate(const struct solid *solid, const struct subteam *subteam)
{
    const struct window next = solid->next.window;
    struct workspace *workspace = &subteam->workspaces[subteam->rank];
    const int layers =
        (int)ceil(LAYERS_PER_CELL * band_width(solid->grid) / grid_finest(solid->grid) - 1e-6);
    const bool sorted =
        sort_into_layers(solid, subteam_share(subteam, next.box), layers, workspace);
    if (!sorted)
        workspace->fault.kind = NO_MEMORY;
    struct fitted *fitted = workspace->fitted.items;
    subteam_wait(subteam);
    for (int layer = 0; layer < layers; layer++) {
        if (solid->spans[X] || solid->spans[Y]) {
            if (subteam->rank == 0)
                solid_wrap_map(solid);
            subteam_wait(subteam);
        }
        const ptrdiff_t *cells = workspace->layers[layer].items;
        const size_t count = sorted ? workspace->layers[layer].count : 0;
        for (size_t k = 0; k < count; k += LANES) {
            struct fitted *out = &fitted[k / LANES];
            for (unsigned left = fit(&next, cells + k, (ptrdiff_t)(count - k), out); left;) {
                const ptrdiff_t lane = pop_lane(&left);
                const struct point xi =
                    fit_widely(&solid->now.window, &solid->next.window, (cells + k)[lane]);
                for (enum axis c = X; c < AXES; c++)
                    out->xi[c][lane] = xi.at[c];
            }
        }
        subteam_wait(subteam);
        for (size_t k = 0; k < count; k++)
            for (enum axis c = X; c < AXES; c++)
                next.xi[c][cells[k]] = fitted[k / LANES].xi[c][k % LANES];
        subteam_wait(subteam);
    }
}
