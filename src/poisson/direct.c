#include "poisson/direct.h"

#include "grid/memory.h"

#include <stdlib.h>
#include <string.h>

static bool is_cyclic(const struct direct *solver)
{
    return solver->conditions.on[BOTTOM] == WRAPPED;
}

/* The last row is a separator too unless the rows wrap, so that all strips obey one equation. */
static ptrdiff_t separator_row(const struct direct *solver, ptrdiff_t s)
{
    return index_min(s * STRIP, is_cyclic(solver) ? solver->rows : solver->rows - 1);
}

/* The number of rows between separator S and the next; -1 if none follows. */
static ptrdiff_t depth_after(const struct direct *solver, ptrdiff_t s)
{
    return separator_row(solver, s + 1) - separator_row(solver, s) - 1;
}

bool direct_create(struct direct *solver, const struct grid *grid, enum location location,
                   struct conditions conditions)
{
    solver->grid = grid;
    solver->location = location;
    solver->conditions = conditions;
    solver->rows = point_count(location, conditions.on[BOTTOM], grid->cells[Y]);
    solver->strips = round_up(solver->rows, STRIP) / STRIP;
    solver->separators =
        solver->strips + (depth_after(solver, solver->strips - 1) >= 0 && !is_cyclic(solver));
    if (!transform_create(&solver->transform, location, conditions.on[LEFT], conditions.on[RIGHT],
                          grid->cells[X]))
        return false;

    const ptrdiff_t joints = solver->separators;
    const struct {
        double **table;
        ptrdiff_t rows;
    } layout[] = {{&solver->diagonal, 1},         {&solver->off_diagonal, 1},
                  {&solver->pivot, STRIP},        {&solver->reach, STRIP},
                  {&solver->joint_pivot, joints}, {&solver->joint_next, joints},
                  {&solver->joint_last, joints},  {&solver->after, joints},
                  {&solver->before, joints},      {&solver->joint, joints}};
    ptrdiff_t rows = 0;
    for (size_t k = 0; k < LENGTH(layout); k++)
        rows += layout[k].rows;
    double *next = solver->tables =
        aligned_zeros((size_t)(rows * solver->transform.width), sizeof(double));
    for (size_t k = 0; next && k < LENGTH(layout); k++) {
        *layout[k].table = next;
        next += layout[k].rows * solver->transform.width;
    }
    return solver->tables != NULL;
}

void direct_free(struct direct *solver)
{
    transform_free(&solver->transform);
    free(solver->tables);
}

/* Drops a coupling too weak to matter, before its products become slow subnormal numbers. */
static vec significant(vec coupling)
{
    return keep(less(splat(1e-40), vabs(coupling)), coupling);
}

/* The diagonal entry of the first or the last row; infinite where x is held at zero. */
static vec end_diagonal(const struct direct *solver, enum side side, vec diagonal, vec off)
{
    const bool neumann = solver->conditions.on[side] == NEUMANN;
    if (solver->location == NODES)
        return neumann ? 0.5 * diagonal : splat(INFINITY);
    return neumann ? diagonal + off : diagonal - off;
}

/* Factors the cyclic tridiagonal system of the separators, for the modes from K.  Modes outside
 * REGULAR are singular, and their last separator is held at zero. */
static void factor_joints(struct direct *solver, ptrdiff_t k, mask regular)
{
    const ptrdiff_t width = solver->transform.width;
    const ptrdiff_t last = solver->separators - 1;
    const vec diagonal = load(solver->diagonal + k);
    const vec off = load(solver->off_diagonal + k);
    double *pivot = solver->joint_pivot + k;
    double *next = solver->joint_next + k;

    for (ptrdiff_t s = 0; s <= last; s++)
        store(pivot + s * width, diagonal);
    if (!is_cyclic(solver)) {
        store(pivot, end_diagonal(solver, BOTTOM, diagonal, off));
        store(pivot + last * width, end_diagonal(solver, TOP, diagonal, off));
    }
    for (ptrdiff_t s = 0; s <= last; s++) {
        const ptrdiff_t depth = depth_after(solver, s);
        store(next + s * width,
              depth < 0 ? splat(0) : off * load(solver->reach + depth * width + k));
        if (depth > 0) {
            const vec relief = -off * off * load(solver->pivot + depth * width + k);
            accumulate(pivot + s * width, relief);
            accumulate(pivot + (s == last ? 0 : s + 1) * width, relief);
        }
    }

    vec to_last = load(next + last * width);
    vec last_diagonal = load(pivot + last * width) + (last == 0 ? 2 * to_last : splat(0));
    for (ptrdiff_t s = 0; s < last; s++) {
        vec to_next = load(next + s * width);
        if (s + 1 == last) {
            to_last += to_next;
            to_next = splat(0);
        }
        const vec inverse = 1 / load(pivot + s * width);
        const vec last_multiplier = significant(to_last * inverse);
        store(pivot + s * width, inverse);
        store(next + s * width, significant(to_next * inverse));
        store(solver->joint_last + s * width + k, last_multiplier);
        accumulate(pivot + (s + 1) * width, -to_next * to_next * inverse);
        last_diagonal -= to_last * last_multiplier;
        to_last = -to_next * last_multiplier;
    }
    store(pivot + last * width, keep(regular, 1 / last_diagonal));
}

void direct_factor(struct direct *solver, double shift, const double weight[AXES])
{
    const struct transform *transform = &solver->transform;
    const ptrdiff_t width = transform->width;
    const double overlap = solver->location == NODES ? 1.0 / 6 : 0; /* of neighbouring elements */
    for (ptrdiff_t k = 0; k < width; k++) {
        const double root = 2 * sin(transform->angle[k] / 2);
        const double along = transform->norm[k] * (shift + weight[X] * root * root);
        const double across = transform->norm[k] * weight[Y] * (1 - overlap * root * root);
        solver->diagonal[k] = k < transform->modes ? along * (1 - 2 * overlap) + 2 * across : 1;
        solver->off_diagonal[k] = along * overlap - across;
    }

    const bool floats = shift == 0 && transform->angle[0] == 0 &&
                        solver->conditions.on[BOTTOM] != DIRICHLET &&
                        solver->conditions.on[TOP] != DIRICHLET;
    for (ptrdiff_t k = 0; k < width; k += LANES) {
        const vec off = load(solver->off_diagonal + k);
        vec pivot = splat(0);
        vec reach = splat(1);
        for (ptrdiff_t depth = 0; depth < STRIP; depth++) {
            store(solver->pivot + depth * width + k, pivot);
            store(solver->reach + depth * width + k, reach);
            pivot = 1 / (load(solver->diagonal + k) - off * off * pivot);
            reach = significant(-off * pivot * reach);
        }
        factor_joints(solver, k, less(splat(floats ? 0 : -1), ramp(k)));
    }
}

static void transform_strip(const struct direct *solver, enum direction direction, ptrdiff_t strip,
                            double *field, double *scratch)
{
    const struct box box = direct_strip(solver, strip);
    const ptrdiff_t stride = solver->grid->stride;
    for (ptrdiff_t j = box.low[Y]; j < box.high[Y]; j += BATCH)
        transform_rows(&solver->transform, direction, field + j * stride, stride,
                       index_min(BATCH, box.high[Y] - j), scratch);
}

void direct_eliminate(const struct direct *solver, ptrdiff_t strip, double *field, double *scratch)
{
    transform_strip(solver, TO_MODES, strip, field, scratch);
    const ptrdiff_t width = solver->transform.width;
    const ptrdiff_t stride = solver->grid->stride;
    const ptrdiff_t depth = depth_after(solver, strip);
    if (depth <= 0)
        return;
    double *restrict after = solver->after + strip * width;
    double *row = field + strip * STRIP * stride;
    for (ptrdiff_t d = 1; d <= depth; d++) {
        const double *restrict off = solver->off_diagonal;
        const double *restrict pivot = solver->pivot + d * width;
        const double *restrict reach = solver->reach + (d - 1) * width;
        row += stride;
        for (ptrdiff_t k = 0; k < width; k += LANES) {
            prefetch(pivot + width + k);
            prefetch(reach + width + k);
            const vec carried = d == 1 ? splat(0) : load(off + k) * load(row - stride + k);
            const vec y = (load(row + k) - carried) * load(pivot + k);
            store(row + k, y);
            store(after + k, d == 1 ? y : load(after + k) + load(reach + k) * y);
        }
    }
    memcpy(solver->before + (strip + 1) % solver->separators * width, row,
           (size_t)width * sizeof *row);
}

/* Solves for the separators, in the modes from K. */
static void couple(const struct direct *solver, ptrdiff_t k, const double *field)
{
    const ptrdiff_t width = solver->transform.width;
    const ptrdiff_t last = solver->separators - 1;
    const vec off = load(solver->off_diagonal + k);
    vec to_next = splat(0);
    vec to_last = splat(0);
    vec x = splat(0);
    for (ptrdiff_t s = 0; s <= last; s++) {
        const ptrdiff_t at = s * width + k;
        x = load(field + separator_row(solver, s) * solver->grid->stride + k) -
            off * (load(solver->after + at) + load(solver->before + at)) - to_next;
        if (s < last) {
            store(solver->joint + at, x);
            to_next = load(solver->joint_next + at) * x;
            to_last += load(solver->joint_last + at) * x;
        }
    }
    const vec x_last = x = (x - to_last) * load(solver->joint_pivot + last * width + k);
    store(solver->joint + last * width + k, x_last);
    for (ptrdiff_t at = (last - 1) * width + k; at >= 0; at -= width) {
        x = load(solver->joint + at) * load(solver->joint_pivot + at) -
            load(solver->joint_next + at) * x - load(solver->joint_last + at) * x_last;
        store(solver->joint + at, x);
    }
}

static void substitute(const struct direct *solver, ptrdiff_t strip, double *field, double *scratch)
{
    const ptrdiff_t width = solver->transform.width;
    const ptrdiff_t stride = solver->grid->stride;
    const ptrdiff_t depth = depth_after(solver, strip);
    const double *own = solver->joint + strip * width;
    const double *above = solver->joint + (strip + 1) % solver->separators * width;
    double *first = field + strip * STRIP * stride;
    memcpy(first, own, (size_t)width * sizeof *own);
    if (depth + 1 < box_size(direct_strip(solver, strip), Y) && depth >= 0)
        memcpy(first + (depth + 1) * stride, above, (size_t)width * sizeof *above);
    for (ptrdiff_t d = depth; d >= 1; d--) {
        const double *restrict off = solver->off_diagonal;
        const double *restrict pivot = solver->pivot + d * width;
        const double *restrict reach = solver->reach + d * width;
        double *row = first + d * stride;
        for (ptrdiff_t k = 0; k < width; k += LANES) {
            prefetch(row - 2 * stride + k);
            store(row + k, load(row + k) + load(reach + k) * load(own + k) -
                               load(off + k) * load(pivot + k) * load(above + k));
        }
        above = row;
    }
    transform_strip(solver, TO_POINTS, strip, field, scratch);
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
    for (ptrdiff_t k = modes.first; k < modes.end; k += LANES)
        couple(s->solver, k, s->field);
}

static void substitute_strips(const void *context, struct piece strips)
{
    const struct solving *s = context;
    FOR_EACH_IN (strip, strips)
        substitute(s->solver, strip, s->field, strips.scratch);
}

void direct_finish(const struct direct *solver, const struct team *team, double *field)
{
    struct solving solving = {.solver = solver};
    solving.field = field;
    team_loop(team, solver->transform.width, 8 * WIDEST, couple_modes, &solving);
    team_loop(team, solver->strips, 1, substitute_strips, &solving);
}

void direct_solve(const struct direct *solver, const struct team *team, double *field)
{
    team_loop(team, solver->strips, 1, eliminate_strips, &(struct solving){solver, field});
    direct_finish(solver, team, field);
}
