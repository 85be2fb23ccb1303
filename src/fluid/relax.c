/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A better expected pressure, by a few local sweeps before the one solve.
 *
 * Splitting about an extrapolated pressure makes a heavy solid's added mass lag, which feeds an
 * oscillation of frequency omega at the rate (omega dt)^4 a step.  Only short waves are that fast,
 * and their pressure is local.  So the true problem is relaxed around the solids, by Jacobi's
 * method with Chebyshev polynomials of the fourth kind (Lottes, Numer. Linear Algebra Appl. 30,
 * 2023).
 *
 * The sweeps cover a margin around the density's region.  Rubbish comes in from its edge by one
 * node a sweep, and never gets across.  Nodes outside a focus keep the expected pressure. */

#include "fluid/relax.h"

#include "grid/memory.h"

struct relaxation {
    const struct flow *flow;
    const struct flow_step *step;
    double *expected, *residual, *twist;
    double *x, *older; /* the last two iterates; the next replaces the older */
    int sweep;
};

/* Runs the next statement for each vec of a region in a slab, as far as the last node. */
#define FOR_EACH_NODE_VEC(i, j, grid, region, slab)                                                \
    FOR_EACH_RUN (run, region, slab)                                                               \
        for (ptrdiff_t j = (slab)*BLOCK;                                                           \
             (j) < index_min(((slab) + 1) * BLOCK, (grid)->cells[Y] + 1); (j)++)                   \
            for (ptrdiff_t i = run->low; (i) < run->high; (i) += LANES)

static ptrdiff_t fold(const struct grid *grid, enum axis axis, ptrdiff_t k)
{
    return grid_is_periodic(grid, axis) ? wrap(k, grid->cells[axis])
                                        : index_clamp(k, 0, grid->cells[axis]);
}

/* Marks the blocks of a SLAB that are within a MARGIN of the region WITHIN. */
static void widen(const struct grid *grid, const struct region *within, ptrdiff_t margin,
                  const struct region *region, ptrdiff_t slab)
{
    bool *marks = region_marks(region, slab);
    for (ptrdiff_t block = 0; block < region->blocks; block++)
        marks[block] = false;
    for (ptrdiff_t j = slab * BLOCK - margin, last = -1; j < (slab + 1) * BLOCK + margin; j++) {
        if (fold(grid, Y, j) / BLOCK == last)
            continue;
        last = fold(grid, Y, j) / BLOCK;
        FOR_EACH_RUN (run, within, last) {
            const ptrdiff_t end = index_min(run->high, grid->cells[X]);
            for (ptrdiff_t i = run->low; i < run->high; i += BLOCK)
                marks[i / BLOCK] = true;
            for (ptrdiff_t k = 0; k < margin; k++)
                marks[fold(grid, X, run->low - 1 - k) / BLOCK] =
                    marks[fold(grid, X, end + k) / BLOCK] = true;
        }
    }
    region_index(region, slab);
}

static void prepare_slabs(const void *context, struct piece slabs)
{
    const struct relaxation r = *(const struct relaxation *)context;
    const struct flow *flow = r.flow;
    const struct grid grid = *flow->grid;
    const struct density_map density = r.step->density;
    const double pressure_extrapolation = r.step->pressure_extrapolation;
    FOR_EACH_IN (slab, slabs) {
        const bool *varies = region_marks(density.region, slab);
        widen(&grid, density.region, r.step->sweeps + 1, &flow->relaxed.region, slab);
        FOR_EACH_NODE_VEC (i, j, &grid, &flow->relaxed.region, slab) {
            const ptrdiff_t at = i + j * grid.stride;
            const vec pressure = load(flow->pressure + at);
            const vec beta = varies[i / BLOCK] ? 1 + load(density.excess_beta + at) : splat(1);
            store(flow->relaxed.beta + at,
                  keep(before(i, j < grid.cells[Y] ? grid.cells[X] : 0), beta));
            store(r.expected + at,
                  keep(before(i, grid.cells[X] + 1),
                       plus_product(pressure, pressure_extrapolation,
                                    pressure - load(flow->earlier_pressure + at))));
        }
    }
}

/* Gives a FIELD its neighbours across periodic sides.  Past other sides beta is zero, and they do
 * not count. */
static void fill_neighbours(const struct flow *flow, double *field)
{
    const struct grid *grid = flow->grid;
    const ptrdiff_t nx = grid->cells[X];
    const ptrdiff_t ny = grid->cells[Y];
    for (ptrdiff_t j = 0; j <= ny && grid_is_periodic(grid, X); j++)
        if (region_marks(&flow->relaxed.region, j / BLOCK)[0]) {
            field[j * grid->stride - 1] = field[j * grid->stride + nx - 1];
            field[j * grid->stride + nx] = field[j * grid->stride];
        }
    if (grid_is_periodic(grid, Y))
        FOR_EACH_RUN (run, &flow->relaxed.region, 0)
            for (ptrdiff_t i = run->low - 1; i <= run->high; i++) {
                field[i - grid->stride] = field[i + (ny - 1) * grid->stride];
                field[i + ny * grid->stride] = field[i];
            }
}

/* The operator at the nodes of X, between four cells with the values BETA, by y and then x. */
INLINE vec apply(const double *x, ptrdiff_t stride, const vec beta[2][2], const double weight[AXES])
{
    const vec here = load(x);
    vec corners = splat(0);
    vec sides[AXES] = {splat(0), splat(0)};
    UNROLL
    for (ptrdiff_t k = 0; k < 2; k++) {
        const ptrdiff_t way = 2 * k - 1;
        corners = plus_product(corners, beta[k][0], here - load(x + way * stride - 1));
        corners = plus_product(corners, beta[k][1], here - load(x + way * stride + 1));
        sides[X] = plus_product(sides[X], beta[0][k] + beta[1][k], here - load(x + way));
        sides[Y] = plus_product(sides[Y], beta[k][0] + beta[k][1], here - load(x + way * stride));
    }
    return plus_product(plus_product((weight[X] + weight[Y]) / 6 * corners,
                                     weight[X] / 3 - weight[Y] / 6, sides[X]),
                        weight[Y] / 3 - weight[X] / 6, sides[Y]);
}

/* The nodes of a vec whose four cells have the size of those in the focus. */
INLINE mask even_nodes(const struct grid *grid, ptrdiff_t i, ptrdiff_t j)
{
    return ~less(load(grid->rulers[X].per_gap + i) * grid->rulers[Y].per_gap[j], splat(1));
}

/* The nodes of a vec whose pressure is not fixed by an outflow. */
INLINE mask free_nodes(const struct grid *grid, ptrdiff_t i, ptrdiff_t j)
{
    const enum side_kind *sides = grid->sides;
    const bool fixed =
        (j == 0 && sides[BOTTOM] == OUTFLOW) || (j == grid->cells[Y] && sides[TOP] == OUTFLOW);
    return before(i, fixed ? 0 : grid->cells[X] + (sides[RIGHT] != OUTFLOW)) &
           ~before(i, sides[LEFT] == OUTFLOW);
}

INLINE void sweep_slab(const struct relaxation *r, ptrdiff_t slab, bool first)
{
    const struct grid grid = *r->flow->grid;
    const ptrdiff_t stride = grid.stride;
    const struct weights weights = laplacian_weights(&grid, 1);
    const double k = r->sweep;
    const double momentum = (2 * k - 3) / (2 * k + 1);
    /* The operator's greatest eigenvalue is at most the sum of beta times the greater weight. */
    const double gain = (8 * k - 4) / (2 * k + 1) / fmax(weights.at[X], weights.at[Y]);
    const double *betas = r->flow->relaxed.beta;
    FOR_EACH_NODE_VEC (i, j, &grid, &r->flow->relaxed.region, slab) {
        const ptrdiff_t at = i + j * stride;
        const vec beta[2][2] = {{load(betas + at - stride - 1), load(betas + at - stride)},
                                {load(betas + at - 1), load(betas + at)}};
        const vec step = gain / ((beta[0][0] + beta[0][1]) + (beta[1][0] + beta[1][1]));
        const mask wanted = grid.stretched ? free_nodes(&grid, i, j) & even_nodes(&grid, i, j)
                                           : free_nodes(&grid, i, j);
        if (first) {
            vec uniform[2][2];
            UNROLL
            for (int cell = 0; cell < 4; cell++)
                uniform[cell / 2][cell % 2] =
                    keep(less(splat(0), beta[cell / 2][cell % 2]), splat(1));
            const vec residual =
                load(r->residual + at) - apply(r->expected + at, stride, uniform, weights.at);
            store(r->residual + at, residual);
            store(r->older + at, keep(wanted, step * residual));
            store(r->x + at, splat(0));
        } else {
            const vec x = load(r->x + at);
            const vec residual =
                load(r->residual + at) - apply(r->x + at, stride, beta, weights.at);
            store(r->older + at,
                  keep(wanted, plus_product(plus_product(x, momentum, x - load(r->older + at)),
                                            step, residual)));
        }
    }
}

static void sweep_slabs(const void *context, struct piece slabs)
{
    const struct relaxation r = *(const struct relaxation *)context;
    FOR_EACH_IN (slab, slabs)
        if (r.sweep == 1)
            sweep_slab(&r, slab, true);
        else
            sweep_slab(&r, slab, false);
}

/* As flow_split_pressure does for the extrapolation. */
static void correct_slabs(const void *context, struct piece slabs)
{
    const struct relaxation r = *(const struct relaxation *)context;
    const struct grid *grid = r.flow->grid;
    const struct weights push = gradient_weights(grid, r.step->dt / r.flow->density);
    const double stiffness = twist_stiffness(laplacian_weights(grid, 1).at);
    FOR_EACH_IN (slab, slabs)
        FOR_EACH_RUN (run, r.step->density.region, slab) {
            const struct box box = run_cells(grid, run, slab);
            FOR_EACH (j, box, Y)
                FOR_EACH_VEC (i, box) {
                    const ptrdiff_t at = i + j * grid->stride;
                    const vec excess_beta = load(r.step->density.excess_beta + at);
                    const struct vec2 gradient = node_gradient(r.x + at, grid->stride, push.at);
                    UNROLL
                    for (enum axis c = X; c < AXES; c++)
                        accumulate_product(r.flow->next[c] + at, -excess_beta, gradient.at[c]);
                    accumulate_product(r.twist + at, stiffness * excess_beta,
                                       node_twist(r.x + at, grid->stride));
                }
        }
}

void flow_relax(const struct flow *flow, const struct flow_step *step, job *find_source,
                const void *context, double *twist)
{
    const ptrdiff_t slabs = flow->relaxed.region.slabs;
    struct relaxation r = {flow,
                           step,
                           flow->relaxed.expected,
                           flow->potential,
                           NULL,
                           flow->relaxed.iterates[0],
                           flow->relaxed.iterates[1],
                           0};
    r.twist = twist;
    team_loop(flow->team, slabs, 1, prepare_slabs, &r);
    team_loop(flow->team, slabs, 1, find_source, context);
    fill_neighbours(flow, flow->relaxed.beta);
    fill_neighbours(flow, r.expected);
    for (r.sweep = 1; r.sweep <= step->sweeps; r.sweep++) {
        team_loop(flow->team, slabs, 1, sweep_slabs, &r);
        SWAP(r.x, r.older);
        fill_neighbours(flow, r.x);
    }
    team_loop(flow->team, slabs, 1, correct_slabs, &r);
}
