/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "linear/iterate.h"

#include "grid/memory.h"
#include "grid/metric.h"

#include <string.h>

enum { MOST_ITERATIONS = 5000 };

bool iteration_create(struct iteration *work, const struct grid *grid)
{
    double **const fields[] = {&work->residual, &work->preconditioned, &work->direction,
                               &work->image};
    work->memory = fields_allocate(grid, DENSE, LENGTH(fields), fields);
    return work->memory != NULL;
}

static double row_product(const double *a, const double *b, ptrdiff_t n)
{
    vec sum = splat(0);
    ptrdiff_t i = 0;
    for (; i + LANES <= n; i += LANES)
        sum = plus_product(sum, load(a + i), load(b + i));
    return lane_sum(sum + keep(before(i, n), load(a + i) * load(b + i)));
}

INLINE void apply_on_cells(const struct variable_problem *problem, ptrdiff_t j, const double *x,
                           double *image, bool stretched)
{
    const struct grid *grid = problem->uniform->grid;
    const struct row_metric row = row_metric(grid, j, stretched);
    for (ptrdiff_t i = 0, at = j * grid->stride, nx = grid->cells[X]; i < nx;
         i += LANES, at += LANES) {
        const struct metric m = metric_at(&row, i);
        vec sum = splat(0);
        UNROLL
        for (enum axis axis = X; axis < AXES; axis++) {
            const ptrdiff_t step = axis_step(axis, grid->stride);
            const double *resistance = problem->resistance + at;
            sum += problem->weight[axis] * m.size[other_axis(axis)] *
                   (m.per_gap[axis][0] * change_across(x + at, step) / edge_mean(resistance, step) -
                    m.per_gap[axis][1] * change_across(x + at + step, step) /
                        edge_mean(resistance + step, step));
        }
        store(image + at, sum);
    }
}

/* What each element of cell row J puts on its left and right nodes, on its lower side if SIGN is 1
 * and its upper side if SIGN is -1, is added to LEFT and RIGHT. */
INLINE void add_elements(const struct variable_problem *problem, ptrdiff_t j, double sign,
                         const double *x, double *restrict left, double *restrict right,
                         bool stretched)
{
    const struct grid *grid = problem->uniform->grid;
    const ptrdiff_t stride = grid->stride;
    const double quarter[AXES] = {problem->weight[X] / 4, sign * problem->weight[Y] / 4};
    const double weight[AXES] = {problem->weight[X], problem->weight[Y]};
    const struct row_metric row = row_metric(grid, j, stretched);
    for (ptrdiff_t i = 0; i < grid->cells[X]; i += LANES) {
        const ptrdiff_t at = i + j * stride;
        const vec beta = problem->resistance ? 1 / load(problem->resistance + at) : splat(1);
        const struct metric m = metric_at(&row, i);
        const vec tall = m.size[Y] * m.per_size[X];
        const vec wide = m.size[X] * m.per_size[Y];
        const vec stiffness = stretched ? sign / 12 * (weight[X] * tall + weight[Y] * wide)
                                        : splat(sign * twist_stiffness(weight));
        const struct vec2 gradient = node_gradient(x + at, stride, quarter);
        const vec sideways =
            minus_product(tall * gradient.at[X], stiffness, node_twist(x + at, stride));
        accumulate_product(left + i, -beta, wide * gradient.at[Y] + sideways);
        accumulate_product(right + i, -beta, wide * gradient.at[Y] - sideways);
    }
}

static void apply_on_nodes(const struct variable_problem *problem, ptrdiff_t j, const double *x,
                           double *image, double *scratch)
{
    const struct grid *grid = problem->uniform->grid;
    const ptrdiff_t nx = grid->cells[X];
    const ptrdiff_t ny = grid->cells[Y];
    double *row = image + j * grid->stride;
    double *right = scratch + WIDEST;
    memset(row, 0, (size_t)round_up(nx, WIDEST) * sizeof *row);
    memset(right, 0, (size_t)round_up(nx, WIDEST) * sizeof *right);
    if (j < ny)
        SPECIALISED(grid, add_elements, problem, j, 1, x, row, right);
    if (j > 0 || grid_is_periodic(grid, Y))
        SPECIALISED(grid, add_elements, problem, wrap(j - 1, ny), -1, x, row, right);
    right[-1] = grid_is_periodic(grid, X) ? right[nx - 1] : 0;
    row[nx] = 0;
    for (ptrdiff_t i = 0; i <= nx; i += LANES)
        accumulate(row + i, load(right + i - 1));
}

/* What the loops below work on; each uses some of it. */
struct operands {
    const struct variable_problem *problem;
    const struct team *team;
    const struct iteration *work;
    double *x, *image;
    double factor;
};

static void apply_rows(const void *context, struct piece rows)
{
    const struct operands *o = context;
    const struct direct *uniform = o->problem->uniform;
    FOR_EACH_IN (j, rows) {
        if (uniform->location == CELLS)
            SPECIALISED(uniform->grid, apply_on_cells, o->problem, j, o->x, o->image);
        else
            apply_on_nodes(o->problem, j, o->x, o->image, rows.scratch);
        const ptrdiff_t row = j * uniform->grid->stride;
        o->team->row_results[j][0] = row_product(o->x + row, o->image + row, uniform->columns);
    }
}

double problem_apply(const struct variable_problem *problem, const struct team *team, double *x,
                     double *image)
{
    const struct direct *uniform = problem->uniform;
    if (uniform->location == CELLS)
        fill_cell_ghosts(uniform->grid, team, uniform->conditions, x);
    else
        wrap_nodes(uniform->grid, team, x);
    team_loop(team, uniform->rows, ROWS_AT_ONCE, apply_rows,
              &(struct operands){.problem = problem, .team = team, .x = x, .image = image});
    return team_total(team, uniform->rows);
}

static void advance_strips(const void *context, struct piece strips)
{
    const struct operands *o = context;
    const struct direct *uniform = o->problem->uniform;
    const struct iteration work = *o->work;
    const double alpha = o->factor;
    double *x = o->x;
    FOR_EACH_IN (strip, strips) {
        const struct box box = direct_strip(uniform, strip);
        FOR_EACH (j, box, Y) {
            const ptrdiff_t row = j * uniform->grid->stride;
            for (ptrdiff_t at = row; at < row + box.high[X]; at += LANES) {
                if (alpha == 0) {
                    store(x + at, splat(0));
                } else {
                    accumulate_product(x + at, alpha, load(work.direction + at));
                    accumulate_product(work.residual + at, -alpha, load(work.image + at));
                }
                store(work.preconditioned + at, load(work.residual + at));
            }
        }
        direct_eliminate(uniform, strip, work.preconditioned, strips.scratch);
    }
}

static void weigh_rows(const void *context, struct piece rows)
{
    const struct operands *o = context;
    const struct direct *uniform = o->problem->uniform;
    FOR_EACH_IN (j, rows) {
        const ptrdiff_t row = j * uniform->grid->stride;
        o->team->row_results[j][0] =
            row_product(o->work->residual + row, o->work->preconditioned + row, uniform->columns);
    }
}

/* Moves x and the residual a distance ALPHA along the direction, or starts x from zero if that
 * is zero; preconditions the residual; and returns its squared norm. */
static double advance(struct operands o, double alpha)
{
    const struct direct *uniform = o.problem->uniform;
    o.factor = alpha;
    team_loop(o.team, uniform->strips, 1, advance_strips, &o);
    direct_finish(uniform, o.team, o.work->preconditioned);
    team_loop(o.team, uniform->rows, ROWS_AT_ONCE, weigh_rows, &o);
    return team_total(o.team, uniform->rows);
}

/* Sets the direction to the preconditioned residual, plus the old direction times the factor. */
static void turn_rows(const void *context, struct piece rows)
{
    const struct operands *o = context;
    const struct direct *uniform = o->problem->uniform;
    const struct iteration work = *o->work;
    const double beta = o->factor;
    FOR_EACH_IN (j, rows)
        for (ptrdiff_t at = j * uniform->grid->stride, end = at + uniform->columns; at < end;
             at += LANES)
            store(work.direction + at,
                  load(work.preconditioned + at) +
                      (beta == 0 ? splat(0) : beta * load(work.direction + at)));
}

bool iteration_solve(struct iteration *work, const struct variable_problem *problem,
                     const struct team *team, struct tolerance tolerance, double *x)
{
    struct operands o = {.problem = problem, .team = team, .work = work};
    o.x = x;
    double norm = advance(o, 0);
    const double enough =
        fmax(tolerance.negligible, tolerance.reduction * tolerance.reduction * norm);
    for (int k = 0; k < MOST_ITERATIONS && norm > enough; k++) {
        team_loop(team, problem->uniform->rows, ROWS_AT_ONCE, turn_rows, &o);
        const double curvature = problem_apply(problem, team, work->direction, work->image);
        if (!(curvature > 0))
            return false;
        const double previous = norm;
        norm = advance(o, norm / curvature);
        o.factor = norm / previous;
    }
    return norm <= enough;
}
