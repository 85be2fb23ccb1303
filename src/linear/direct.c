/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "linear/direct.h"

#include "grid/memory.h"
#include "linear/separable.h"

#include <stdlib.h>

/* The rows of a strip that are kept: those at an even distance from its first, and its last.  So
 * they are two apart as far as the one at DEPTH, which only the grid's last row can follow.  Each
 * one that does not lie between two eliminated rows is a separator. */
struct strip {
    ptrdiff_t first, height;
    ptrdiff_t depth, kept;
};

static struct strip strip_of(const struct direct *solver, ptrdiff_t number)
{
    const struct box box = direct_strip(solver, number);
    const ptrdiff_t height = box_size(box, Y);
    return (struct strip){box.low[Y], height, (height - 1) / 2, height / 2 + 1};
}

/* The row within a strip of the kept row D. */
static ptrdiff_t kept_row(struct strip strip, ptrdiff_t d)
{
    return index_min(2 * d, strip.height - 1);
}

static bool list_separators(struct direct *solver)
{
    struct separators *system = &solver->separators;
    system->width = solver->transform.width;
    system->cyclic = solver->conditions.on[BOTTOM] == WRAPPED;
    system->start = calloc((size_t)(2 * solver->strips + 1), sizeof *system->start);
    for (ptrdiff_t number = 0; system->start && number < solver->strips; number++) {
        const struct strip strip = strip_of(solver, number);
        for (ptrdiff_t d = 0; d < strip.kept; d++)
            if (d == 0 || d >= strip.depth)
                system->start[system->count++] =
                    (strip.first + kept_row(strip, d)) * solver->grid->stride;
    }
    return system->start != NULL;
}

bool direct_create(struct direct *solver, const struct grid *grid, enum location location,
                   struct conditions conditions)
{
    solver->grid = grid;
    solver->location = location;
    solver->conditions = conditions;
    solver->rows = point_count(location, conditions.on[BOTTOM], grid->cells[Y]);
    solver->strips = round_up(solver->rows, STRIP) / STRIP;
    const enum condition left = conditions.on[LEFT];
    const enum condition right = conditions.on[RIGHT];
    solver->columns = point_count(location, left, grid->cells[X]);
    if (grid->stretched) {
        solver->stretched = separable_create(grid, location, conditions);
        return solver->stretched != NULL;
    }
    if (!line_create(&solver->line, location, left, right, grid->cells[X]) ||
        !transform_create(&solver->transform, location, left, right, grid->cells[X]) ||
        !list_separators(solver))
        return false;

    struct separators *system = &solver->separators;
    const struct {
        double **table;
        ptrdiff_t rows;
    } layout[] = {{&solver->diagonal, 1},
                  {&solver->near, 1},
                  {&solver->far, 1},
                  {&solver->pivot, KEPT_ROWS},
                  {&solver->reach, KEPT_ROWS},
                  {&system->pivot, system->count},
                  {&system->next, system->count},
                  {&system->last, system->count},
                  {&solver->zeros, 1}};
    ptrdiff_t rows = 0;
    for (size_t k = 0; k < LENGTH(layout); k++)
        rows += layout[k].rows;
    const ptrdiff_t margins = WIDEST + WIDEST; /* of the zeros, which stand in for a field's row */
    double *next = solver->tables =
        aligned_zeros((size_t)(rows * system->width + margins), sizeof(double));
    for (size_t k = 0; next && k < LENGTH(layout); k++) {
        *layout[k].table = next;
        next += layout[k].rows * system->width;
    }
    return solver->tables != NULL;
}

void direct_free(struct direct *solver)
{
    separable_free(solver->stretched);
    line_free(&solver->line);
    transform_free(&solver->transform);
    free(solver->separators.start);
    free(solver->tables);
}

/* What the condition on a SIDE adds to the diagonal of its row; infinity holds x at zero. */
static vec end_term(const struct direct *solver, enum side side, ptrdiff_t k)
{
    const enum condition condition = solver->conditions.on[side];
    if (condition == WRAPPED)
        return splat(0);
    if (solver->location == NODES)
        return condition == NEUMANN ? -0.5 * load(solver->diagonal + k) : splat(INFINITY);
    return condition == NEUMANN ? load(solver->near + k) : -load(solver->near + k);
}

/* Sets up the system of the separators, for the modes from K. */
static void link_separators(const struct direct *solver, ptrdiff_t k)
{
    const struct separators *system = &solver->separators;
    const ptrdiff_t width = system->width;
    const ptrdiff_t last = (system->count - 1) * width + k;
    for (ptrdiff_t at = k; at <= last; at += width) {
        store(system->pivot + at, load(solver->diagonal + k));
        store(system->next + at, load(solver->near + k));
    }
    const vec far = load(solver->far + k);
    for (ptrdiff_t number = 0; number < solver->strips; number++) {
        const struct strip strip = strip_of(solver, number);
        if (strip.depth == 0)
            continue;
        const ptrdiff_t at = 2 * number * width + k;
        const ptrdiff_t innermost = (strip.depth - 1) * width + k;
        const vec relief = far - far * far * load(solver->pivot + innermost);
        accumulate(system->pivot + at, relief);
        accumulate(system->pivot + at + width, relief);
        store(system->next + at, far * load(solver->reach + innermost));
    }
    accumulate(system->pivot + k, end_term(solver, BOTTOM, k));
    accumulate(system->pivot + last, end_term(solver, TOP, k));
    if (!system->cyclic)
        store(system->next + last, splat(0));
}

void direct_factor(struct direct *solver, double shift, const double weight[AXES])
{
    if (solver->stretched) {
        separable_factor(solver->stretched, shift, weight);
        return;
    }
    const double overlap = solver->location == NODES ? 1.0 / 6 : 0; /* of neighbouring elements */
    const struct line_stencil own = {(1 - 2 * overlap) * shift + 2 * weight[Y],
                                     (1 - 2 * overlap) * weight[X] - 2 * overlap * weight[Y]};
    const struct line_stencil beside = {overlap * shift - weight[Y],
                                        overlap * (weight[X] + weight[Y])};
    line_factor(&solver->line, own, beside);

    const struct transform *transform = &solver->transform;
    const ptrdiff_t width = transform->width;
    for (ptrdiff_t k = 0; k < width; k++) {
        const double t = line_symbol(own, transform->angle[k]);
        const double o = line_symbol(beside, transform->angle[k]);
        const double scale = transform->norm[k] * solver->line.scale;
        solver->diagonal[k] = k < transform->modes ? scale * t * t : 1;
        solver->near[k] = scale * t * o;
        solver->far[k] = -scale * o * o;
    }

    const bool floats = shift == 0 && transform->angle[0] == 0 &&
                        solver->conditions.on[BOTTOM] != DIRICHLET &&
                        solver->conditions.on[TOP] != DIRICHLET;
    for (ptrdiff_t k = 0; k < width; k += LANES) {
        const vec far = load(solver->far + k);
        const vec diagonal = load(solver->diagonal + k) + 2 * far;
        vec pivot = splat(0);
        vec reach = splat(1);
        for (ptrdiff_t depth = 0; depth < KEPT_ROWS; depth++) {
            store(solver->pivot + depth * width + k, pivot);
            store(solver->reach + depth * width + k, reach);
            pivot = 1 / (diagonal - far * far * pivot);
            reach = significant(-far * pivot * reach);
        }
        link_separators(solver, k);
        separators_factor(&solver->separators, k, less(splat(floats ? 0 : -1), ramp(k)));
    }
}

/* ROWS points at the first row of the strip, here and below. */
static void transform_kept(const struct direct *solver, enum direction direction,
                           struct strip strip, double *rows, double *scratch)
{
    double *kept[KEPT_ROWS];
    for (ptrdiff_t d = 0; d < strip.kept; d++)
        kept[d] = rows + kept_row(strip, d) * solver->grid->stride;
    for (ptrdiff_t d = 0; d < strip.kept; d += BATCH)
        transform_rows(&solver->transform, direction, kept + d, index_min(BATCH, strip.kept - d),
                       scratch);
}

/* Eliminates the rows that are not kept. */
static void reduce(const struct direct *solver, struct strip strip, double *rows)
{
    const ptrdiff_t stride = solver->grid->stride;
    const double *none = solver->zeros + WIDEST;
    for (ptrdiff_t j = 0; j < strip.height; j++)
        line_open(&solver->line, rows + j * stride);
    for (ptrdiff_t d = 0; d < strip.kept; d++) {
        double *row = rows + kept_row(strip, d) * stride;
        line_reduce(&solver->line, row, d > 0 && d <= strip.depth ? row - stride : none,
                    d < strip.depth ? row + stride : none);
    }
}

/* Eliminates the modes of the kept rows between the separators. */
static void sweep_up(const struct direct *solver, struct strip strip, double *rows)
{
    const ptrdiff_t width = solver->transform.width;
    const ptrdiff_t stride = solver->grid->stride;
    const double *restrict far = solver->far;
    for (ptrdiff_t d = 1; d < strip.depth; d++) {
        const double *restrict pivot = solver->pivot + d * width;
        const double *restrict reach = solver->reach + (d - 1) * width;
        double *row = rows + 2 * d * stride;
        const double *below = d == 1 ? solver->zeros : row - 2 * stride;
        for (ptrdiff_t k = 0; k < width; k += LANES) {
            prefetch(pivot + width + k);
            prefetch(reach + width + k);
            const vec y =
                minus_product(load(row + k), load(far + k), load(below + k)) * load(pivot + k);
            store(row + k, y);
            accumulate_product(rows + k, -(load(far + k) * load(reach + k)), y);
            if (d + 1 == strip.depth)
                accumulate_product(row + 2 * stride + k, -load(far + k), y);
        }
    }
}

void direct_eliminate(const struct direct *solver, ptrdiff_t number, double *field, double *scratch)
{
    if (solver->stretched)
        return;
    const struct strip strip = strip_of(solver, number);
    double *rows = field + strip.first * solver->grid->stride;
    reduce(solver, strip, rows);
    transform_kept(solver, TO_MODES, strip, rows, scratch);
    sweep_up(solver, strip, rows);
}

/* Finds the modes of all kept rows from those of the separators. */
static void sweep_down(const struct direct *solver, struct strip strip, double *rows)
{
    const ptrdiff_t width = solver->transform.width;
    const ptrdiff_t stride = solver->grid->stride;
    const double *restrict far = solver->far;
    for (ptrdiff_t d = strip.depth - 1; d >= 1; d--) {
        const double *restrict pivot = solver->pivot + d * width;
        const double *restrict reach = solver->reach + d * width;
        double *row = rows + 2 * d * stride;
        for (ptrdiff_t k = 0; k < width; k += LANES) {
            prefetch_for_write(row - 2 * stride + k);
            const vec y = plus_product(load(row + k), load(reach + k), load(rows + k));
            store(row + k,
                  minus_product(y, load(far + k) * load(pivot + k), load(row + 2 * stride + k)));
        }
    }
}

/* Finds the rows that were not kept. */
static void recover(const struct direct *solver, struct strip strip, double *rows)
{
    const ptrdiff_t stride = solver->grid->stride;
    for (ptrdiff_t d = 0; d <= strip.depth; d++)
        line_fill_ghosts(&solver->line, rows + 2 * d * stride);
    for (ptrdiff_t d = 0; d < strip.depth; d++) {
        double *row = rows + (2 * d + 1) * stride;
        line_recover(&solver->line, row, row - stride, row + stride);
    }
}

struct solving {
    const struct direct *solver;
    double *field;
};

static void eliminate_strips(const void *context, struct piece strips)
{
    const struct solving *s = context;
    FOR_EACH_IN (strip, strips)
        direct_eliminate(s->solver, strip, s->field, strips.scratch);
}

static void couple_modes(const void *context, struct piece modes)
{
    const struct solving *s = context;
    separators_solve(&s->solver->separators, s->field, modes.first, modes.end);
}

static void finish_strips(const void *context, struct piece strips)
{
    const struct solving *s = context;
    FOR_EACH_IN (number, strips) {
        const struct strip strip = strip_of(s->solver, number);
        double *rows = s->field + strip.first * s->solver->grid->stride;
        sweep_down(s->solver, strip, rows);
        transform_kept(s->solver, TO_POINTS, strip, rows, strips.scratch);
        recover(s->solver, strip, rows);
    }
}

void direct_finish(const struct direct *solver, const struct team *team, double *field)
{
    if (solver->stretched) {
        separable_solve(solver->stretched, team, field);
        return;
    }
    struct solving solving = {.solver = solver};
    solving.field = field;
    team_loop(team, solver->transform.width, 16 * WIDEST, couple_modes, &solving);
    team_loop(team, solver->strips, 1, finish_strips, &solving);
}

void direct_solve(const struct direct *solver, const struct team *team, double *field)
{
    team_loop(team, solver->strips, 1, eliminate_strips, &(struct solving){solver, field});
    direct_finish(solver, team, field);
}
