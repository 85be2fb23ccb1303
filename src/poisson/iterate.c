#include "poisson/iterate.h"

#include "grid/memory.h"
#include "grid/stencil.h"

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
        sum += load(a + i) * load(b + i);
    return lane_sum(sum + keep(before(i, n), load(a + i) * load(b + i)));
}

static void apply_on_cells(const struct variable_problem *problem, ptrdiff_t j, const double *x,
                           double *image)
{
    const struct grid *grid = problem->uniform->grid;
    for (ptrdiff_t at = j * grid->stride, end = at + grid->cells[X]; at < end; at += LANES) {
        vec sum = splat(0);
        UNROLL for (enum axis axis = X; axis < AXES; axis++)
        {
            const ptrdiff_t step = axis_step(axis, grid->stride);
            const double *resistance = problem->resistance + at;
            sum += problem->weight[axis] *
                   (change_across(x + at, step) / edge_mean(resistance, step) -
                    change_across(x + at + step, step) / edge_mean(resistance + step, step));
        }
        store(image + at, sum);
    }
}

/* What each element of cell row J puts on its left and right nodes, on its lower side if SIGN is 1
 * and its upper side if SIGN is -1, is added to LEFT and RIGHT. */
static void add_elements(const struct variable_problem *problem, ptrdiff_t j, double sign,
                         const double *x, double *restrict left, double *restrict right)
{
    const struct grid *grid = problem->uniform->grid;
    const ptrdiff_t stride = grid->stride;
    const double quarter[AXES] = {problem->weight[X] / 4, sign * problem->weight[Y] / 4};
    const double stiffness = sign * twist_stiffness(problem->weight);
    for (ptrdiff_t i = 0; i < grid->cells[X]; i += LANES) {
        const ptrdiff_t at = i + j * stride;
        const vec beta = problem->resistance ? 1 / load(problem->resistance + at) : splat(1);
        const struct vec2 gradient = node_gradient(x + at, stride, quarter);
        const vec sideways = gradient.at[X] - stiffness * node_twist(x + at, stride);
        accumulate(left + i, -beta * (gradient.at[Y] + sideways));
        accumulate(right + i, -beta * (gradient.at[Y] - sideways));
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
        add_elements(problem, j, 1, x, row, right);
    if (j > 0 || grid_is_periodic(grid, Y))
        add_elements(problem, wrap(j - 1, ny), -1, x, row, right);
    right[-1] = grid_is_periodic(grid, X) ? right[nx - 1] : 0;
    row[nx] = 0;
    for (ptrdiff_t i = 0; i <= nx; i += LANES)
        accumulate(row + i, load(right + i - 1));
}

double problem_apply(const struct variable_problem *problem, const struct team *team, double *x,
                     double *image)
{
    const struct direct *uniform = problem->uniform;
    const struct grid *grid = uniform->grid;
    if (uniform->location == CELLS)
        fill_cell_ghosts(grid, uniform->conditions, 1, x);
    else
        wrap_nodes(grid, x);
    PARALLEL_FOR(team)
    for (ptrdiff_t j = 0; j < uniform->rows; j++) {
        if (uniform->location == CELLS)
            apply_on_cells(problem, j, x, image);
        else
            apply_on_nodes(problem, j, x, image, team_scratch(team));
        team->row_sums[j] =
            row_product(x + j * grid->stride, image + j * grid->stride, uniform->transform.points);
    }
    return team_total(team, uniform->rows);
}

/* Moves X and the residual a distance ALPHA along the direction, or starts X from zero if that
 * is zero; preconditions the residual; and returns its squared norm. */
static double advance(struct iteration *work, const struct direct *uniform,
                      const struct team *team, double alpha, double *x)
{
    const ptrdiff_t stride = uniform->grid->stride;
    PARALLEL_FOR(team)
    for (ptrdiff_t strip = 0; strip < uniform->strips; strip++) {
        const struct box box = direct_strip(uniform, strip);
        FOR_EACH (j, box, Y)
            FOR_EACH_VEC (i, box) {
                const ptrdiff_t at = i + j * stride;
                if (alpha == 0) {
                    store(x + at, splat(0));
                } else {
                    accumulate(x + at, alpha * load(work->direction + at));
                    accumulate(work->residual + at, -alpha * load(work->image + at));
                }
                store(work->preconditioned + at, load(work->residual + at));
            }
        direct_eliminate(uniform, strip, work->preconditioned, team_scratch(team));
    }
    direct_finish(uniform, team, work->preconditioned);
    PARALLEL_FOR(team)
    for (ptrdiff_t j = 0; j < uniform->rows; j++)
        team->row_sums[j] = row_product(work->residual + j * stride,
                                        work->preconditioned + j * stride,
                                        uniform->transform.points);
    return team_total(team, uniform->rows);
}

static void turn(struct iteration *work, const struct direct *uniform, const struct team *team,
                 double beta)
{
    PARALLEL_FOR(team)
    for (ptrdiff_t j = 0; j < uniform->rows; j++)
        for (ptrdiff_t i = 0; i < uniform->transform.points; i += LANES) {
            const ptrdiff_t at = i + j * uniform->grid->stride;
            store(work->direction + at,
                  load(work->preconditioned + at) +
                      (beta == 0 ? splat(0) : beta * load(work->direction + at)));
        }
}

bool iteration_solve(struct iteration *work, const struct variable_problem *problem,
                     const struct team *team, struct tolerance tolerance, double *x)
{
    const struct direct *uniform = problem->uniform;
    double norm = advance(work, uniform, team, 0, x);
    const double enough =
        fmax(tolerance.negligible, tolerance.reduction * tolerance.reduction * norm);
    double beta = 0;
    for (int k = 0; k < MOST_ITERATIONS && norm > enough; k++) {
        turn(work, uniform, team, beta);
        const double curvature = problem_apply(problem, team, work->direction, work->image);
        if (!(curvature > 0))
            return false;
        const double previous = norm;
        norm = advance(work, uniform, team, norm / curvature, x);
        beta = norm / previous;
    }
    return norm <= enough;
}
