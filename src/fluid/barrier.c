/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "fluid/barrier.h"

#include "fluid/project.h"
#include "fluid/relax.h"
#include "grid/stencil.h"

#include <float.h>
#include <stdlib.h>

enum { MOST_ITERATIONS = 60 };

/* What a step leaves is the next one's to remove, so a modest reduction keeps up. */
static const double STEP_REDUCTION = 0.1;
static const double SUDDEN_REDUCTION = 1e-3;

/* As parts of the greatest speed: what may be left in a cell, and what makes a change violent. */
static const double NEGLIGIBLE = 1e-7;
static const double VIOLENT = 0.05;

/* The first COUNT cells of a barrier, in a flow. */
struct system {
    struct flow *flow;
    struct barrier_cell *cells;
    size_t count;
    double *field;
    struct modes modes;
};

#define FOR_EACH_MODE(cell, m, system)                                                             \
    for (struct barrier_cell * (cell) = (system)->cells;                                           \
         (cell) < (system)->cells + (system)->count; (cell)++)                                     \
        for (int(m) = 0; (m) < CELL_MODES; (m)++)

bool barrier_reserve(struct barrier *barrier, const struct grid *grid)
{
    if (!barrier->memory)
        barrier->memory = fields_allocate(grid, DENSE, 1, (double **const[]){&barrier->field});
    return barrier->memory != NULL;
}

void barrier_free(struct barrier *barrier)
{
    free(barrier->cells.items);
    free(barrier->memory);
}

static struct system thin_system(const struct barrier *barrier, struct flow *flow)
{
    return (struct system){flow, barrier->cells.items, barrier->thin, barrier->field,
                           modes_of(flow->grid)};
}

/* Sets the field to E^T times the cells' impulses, or else their residuals. */
static void scatter(const struct system *s, bool impulses)
{
    const struct grid *grid = s->flow->grid;
    field_clear(grid, s->field);
    for (const struct barrier_cell *cell = s->cells; cell < s->cells + s->count; cell++)
        modes_scatter(&s->modes, impulses ? cell->impulse : cell->residual, cell->index, s->field);
    modes_fold(grid, s->field);
}

/* The same, and then applies L^-1. */
static void find_potential(const struct system *s, bool impulses)
{
    scatter(s, impulses);
    modes_solve(s->flow, s->field);
}

static double squared_residual(const struct system *s)
{
    double sum = 0;
    FOR_EACH_MODE (cell, m, s)
        sum += cell->residual[m] * cell->residual[m];
    return sum;
}

/* Finds the impulses that cancel the velocities in the residuals, but for a part REDUCTION of them
 * or a NEGLIGIBLE speed.  False if none is needed. */
static bool find_impulses(const struct system *s, double reduction, double negligible)
{
    negligible = fmax(negligible, sqrt(DBL_MIN) / DBL_EPSILON); /* lest a square underflow */
    const double enough = fmax(reduction * reduction * squared_residual(s),
                               negligible * negligible * (double)s->count);
    FOR_EACH_MODE (cell, m, s)
        cell->impulse[m] = cell->direction[m] = cell->direction_image[m] = 0;
    double last_energy = INFINITY;
    int k = 0;
    for (; k < MOST_ITERATIONS && squared_residual(s) > enough; k++) {
        find_potential(s, false);
        double energy = 0;
        FOR_EACH_MODE (cell, m, s) {
            cell->image[m] = cell->residual[m] - mode_of(&s->modes, s->field, cell->index, m);
            energy += cell->residual[m] * cell->image[m];
        }
        /* No impulse removes a residual that the projection gives back whole. */
        if (!(energy > 1e-9 * squared_residual(s)))
            break;
        double norm = 0;
        FOR_EACH_MODE (cell, m, s) {
            cell->direction[m] = cell->residual[m] + energy / last_energy * cell->direction[m];
            cell->direction_image[m] =
                cell->image[m] + energy / last_energy * cell->direction_image[m];
            norm += cell->direction_image[m] * cell->direction_image[m];
        }
        FOR_EACH_MODE (cell, m, s) {
            cell->impulse[m] -= energy / norm * cell->direction[m];
            cell->residual[m] -= energy / norm * cell->direction_image[m];
        }
        last_energy = energy;
    }
    return k > 0;
}

/* Adds the impulses to a VELOCITY and projects them, by the potential that is left in the field. */
static void apply_impulses(const struct system *s, double *const velocity[AXES], double speed[AXES])
{
    for (size_t k = 0; k < s->count; k++)
        for (enum axis c = X; c < AXES; c++)
            velocity[c][s->cells[k].index] += s->cells[k].impulse[c];
    find_potential(s, true);
    flow_subtract_gradient(s->flow, s->field, velocity, speed);
}

/* The fluid's density over that in a cell. */
static double lightness(const struct density_map *density, ptrdiff_t cell)
{
    return density->region ? 1 + density->excess_beta[cell] : 1;
}

static double expected_twist(const struct system *s, const struct flow_step *step, ptrdiff_t cell)
{
    return (1 + step->pressure_extrapolation) * mode_of(&s->modes, s->flow->pressure, cell, TWIST) -
           step->pressure_extrapolation *
               mode_of(&s->modes, s->flow->earlier_pressure, cell, TWIST);
}

/* Makes the field the source by which the expected pressure's twist carries no flux. */
static void untwist(const struct system *s, const struct flow_step *step)
{
    FOR_EACH_MODE (cell, m, s)
        cell->impulse[m] = m == TWIST ? lightness(&step->density, cell->index) *
                                            expected_twist(s, step, cell->index)
                                      : 0;
    scatter(s, true);
}

/* What the projection has put in a cell, beyond the share that the step leaves alone. */
static double intrusion(const struct flow *flow, const struct flow_step *step, ptrdiff_t cell,
                        enum axis c)
{
    return flow->next[c][cell] - step->residual_share * flow->velocity[c][cell];
}

/* Sets the residuals after a projection in which the first UNTWISTED cells had that source. */
static void measure(const struct system *s, const struct flow_step *step, size_t untwisted)
{
    const struct flow *flow = s->flow;
    for (size_t k = 0; k < s->count; k++) {
        struct barrier_cell *cell = &s->cells[k];
        for (enum axis c = X; c < AXES; c++)
            cell->residual[c] = intrusion(flow, step, cell->index, c);
        const double beta = lightness(&step->density, cell->index);
        const double response = step->nodal == ONE_SOLVE ? 1 / step->density.lightest : beta;
        const double expected = expected_twist(s, step, cell->index);
        const double surprise = mode_of(&s->modes, flow->potential, cell->index, TWIST) - expected;
        const double relaxed =
            step->sweeps > 0 ? mode_of(&s->modes, flow_relaxation(flow, step), cell->index, TWIST)
                             : 0;
        cell->residual[TWIST] =
            -step->dt / flow->density *
            (response * surprise + (beta - 1) * relaxed + (k < untwisted ? 0 : beta * expected));
    }
}

static bool is_violent(const struct barrier *barrier, const struct flow *flow,
                       const struct flow_step *step, double speed)
{
    for (size_t k = barrier->thin; k < barrier->cells.count; k++)
        for (enum axis c = X; c < AXES; c++)
            if (fabs(intrusion(flow, step, barrier->cells.items[k].index, c)) > VIOLENT * speed)
                return true;
    return false;
}

bool barrier_project(const struct barrier *barrier, struct flow *flow, struct flow_step step,
                     size_t *held)
{
    struct system s = thin_system(barrier, flow);
    *held = 0;
    if (s.count > 0) {
        untwist(&s, &step);
        step.source = s.field;
    }
    if (!flow_project(flow, &step))
        return false;

    double speed = step.dt * hypot(step.uniform[X], step.uniform[Y]);
    for (enum axis c = X; c < AXES; c++)
        speed = fmax(speed, fmax(flow->speed[c], flow->next_speed[c]));
    const bool violent = is_violent(barrier, flow, &step, speed);
    s.count = violent ? barrier->cells.count : barrier->thin;
    measure(&s, &step, barrier->thin);
    const double negligible = NEGLIGIBLE * (1 - step.residual_share) * speed;
    if (!find_impulses(&s, violent ? SUDDEN_REDUCTION : STEP_REDUCTION, negligible))
        return true;
    apply_impulses(&s, flow->next, flow->next_speed);
    /* As in a split projection, the pressure moves only as far as the lightest density asks. */
    const double to_pressure = step.density.lightest * flow->density / step.dt;
    const struct box nodes = {{0, 0}, {flow->grid->cells[X] + 1, flow->grid->cells[Y] + 1}};
    FOR_EACH (j, nodes, Y)
        FOR_EACH_VEC (i, nodes) {
            const ptrdiff_t at = i + j * flow->grid->stride;
            accumulate_product(flow->potential + at, to_pressure, load(s.field + at));
        }
    *held = s.count;
    return true;
}

bool barrier_make_solenoidal(const struct barrier *barrier, struct flow *flow,
                             const struct density_map *density)
{
    if (!flow_make_solenoidal(flow, density))
        return false;
    const struct system s = thin_system(barrier, flow);
    FOR_EACH_MODE (cell, m, &s)
        cell->residual[m] = m == TWIST ? -lightness(density, cell->index) / flow->density *
                                             mode_of(&s.modes, flow->potential, cell->index, TWIST)
                                       : flow->velocity[m][cell->index];
    if (find_impulses(&s, STEP_REDUCTION, NEGLIGIBLE * fmax(flow->speed[X], flow->speed[Y]))) {
        apply_impulses(&s, flow->velocity, flow->speed);
        flow_refresh(flow);
    }
    return true;
}
