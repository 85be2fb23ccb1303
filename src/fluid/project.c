/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The approximate projection, by bilinear finite elements.
 *
 * With beta = fluid density / density in each cell, the new pressure solves, for each hat
 * function psi,
 *
 *     integral of beta grad p . grad psi
 *         = (fluid density / dt) (integral of v* . grad psi - flux of psi V out through the sides)
 *
 * and v = v* - (dt / fluid density) beta grad p.  The operator is split about an expected pressure
 * e:  beta grad p = grad p + (beta - 1) grad e + (beta - 1) grad (p - e).  The second term is
 * known, and confined to the solids.  One solve drops the third; iterating keeps it.
 *
 * The elements also resist a twist of p, which its gradient in the cell does not see.  So a steady
 * pressure leaves a steady divergence, through which a loaded solid would creep.  Where the
 * projection is incremental, they resist only the change of the twist. */

#include "fluid/project.h"

#include "fluid/relax.h"
#include "fluid/yield.h"
#include "grid/memory.h"

#include <string.h>

struct projection {
    struct flow *flow;
    double *const *velocity;
    double dt, pressure_extrapolation, residual_share;
    const struct density_map *density;
    /* The second term's share of the elements' twist stiffness, in the density's region; or NULL */
    double *twist;
    const double *source;
};

/* An operation on a field of nodes; each uses some of the members. */
struct operation {
    const struct projection *p;
    double *x;
    const double *resistance;
    double scale, share;
};

INLINE vec expected_pressure(const struct projection *p, ptrdiff_t at)
{
    const vec pressure = load(p->flow->pressure + at);
    return plus_product(pressure, p->pressure_extrapolation,
                        pressure - load(p->flow->earlier_pressure + at));
}

/* The edge velocities have done their work, which frees their fields. */
static double *twist_field(const struct flow *flow)
{
    return flow->edge[X];
}

void flow_split_pressure(const struct flow *flow, const struct flow_step *step, ptrdiff_t slab)
{
    const struct grid *grid = flow->grid;
    const ptrdiff_t stride = grid->stride;
    const double pressure_extrapolation = step->pressure_extrapolation;
    const struct weights push =
        gradient_weights(grid, pressure_extrapolation * step->dt / flow->density);
    const double stiffness = twist_stiffness(laplacian_weights(grid, 1).at);
    double *twist = twist_field(flow);
    FOR_EACH_RUN (run, step->density.region, slab) {
        const struct box box = run_cells(grid, run, slab);
        FOR_EACH (j, box, Y)
            FOR_EACH_VEC (i, box) {
                const ptrdiff_t at = i + j * stride;
                const vec excess_beta = load(step->density.excess_beta + at);
                const double *now = flow->pressure + at;
                const double *earlier = flow->earlier_pressure + at;
                prefetch(earlier + 3 * stride);
                prefetch_for_write(twist + at + 2 * stride);
                const struct vec2 gradient = node_gradient(now, stride, push.at);
                const struct vec2 past = node_gradient(earlier, stride, push.at);
                const vec twisted = (1 + pressure_extrapolation) * node_twist(now, stride) -
                                    pressure_extrapolation * node_twist(earlier, stride);
                UNROLL
                for (enum axis c = X; c < AXES; c++)
                    accumulate_product(flow->next[c] + at, excess_beta,
                                       past.at[c] - gradient.at[c]);
                const vec spared =
                    step->incremental
                        ? load(step->incremental + at) * (1 + excess_beta) * node_twist(now, stride)
                        : splat(0);
                store(twist + at, stiffness * (excess_beta * twisted - spared));
            }
    }
}

static void split_pressure_slabs(const void *context, struct piece slabs)
{
    const struct flow_task *task = context;
    FOR_EACH_IN (slab, slabs)
        flow_split_pressure(task->flow, task->step, slab);
}

/* Gives the first ghosts of a side, from FIRST to END along it, the side's normal velocity and
 * nothing else, so that the interior formula for the source holds on the side too. */
static void fill_flux_side(const struct projection *p, enum side side, ptrdiff_t first,
                           ptrdiff_t end)
{
    const struct flow *flow = p->flow;
    const struct grid *grid = flow->grid;
    const enum axis normal = side_axis(side);
    const enum axis along = other_axis(normal);
    const ptrdiff_t step = axis_step(along, grid->stride);
    const ptrdiff_t ghost = side_cell(grid, side, 0, -1);
    const ptrdiff_t opposite = side_cell(grid, side, 0, grid->cells[normal] - 1);
    for (ptrdiff_t k = first; k < end; k++) {
        const ptrdiff_t at = ghost + k * step;
        if (grid->sides[side] == PERIODIC) {
            for (enum axis c = X; c < AXES; c++)
                p->velocity[c][at] = p->velocity[c][opposite + k * step];
            continue;
        }
        const ptrdiff_t edge = wrap(k, side_length(grid, side));
        p->velocity[along][at] = 0;
        p->velocity[normal][at] =
            edge == k || grid_is_periodic(grid, along)
                ? flow->next_walls.velocity[side][normal][edge] -
                      p->residual_share * flow->walls.velocity[side][normal][edge]
                : 0;
    }
}

static void fill_flux_row_ends(const void *context, struct piece rows)
{
    fill_flux_side(context, LEFT, rows.first, rows.end);
    fill_flux_side(context, RIGHT, rows.first, rows.end);
}

static void fill_flux_ghosts(const struct projection *p)
{
    const ptrdiff_t *cells = p->flow->grid->cells;
    team_loop(p->flow->team, cells[Y], ENDS_AT_ONCE, fill_flux_row_ends, p);
    fill_flux_side(p, BOTTOM, -1, cells[X] + 1);
    fill_flux_side(p, TOP, -1, cells[X] + 1);
}

/* Adds to a ROW of nodes SIGN times what the twist of cell row J puts on its upper nodes. */
static void add_twist(const struct projection *p, ptrdiff_t j, double sign, double *restrict row)
{
    const struct grid *grid = p->flow->grid;
    const ptrdiff_t nx = grid->cells[X];
    const double *restrict twist = p->twist + j * grid->stride;
    FOR_EACH_RUN (run, p->density->region, j / BLOCK) {
        const ptrdiff_t end = index_min(run->high, nx);
        if (run->low >= end)
            continue;
        for (ptrdiff_t i = run->low; i < end; i += LANES) {
            prefetch(twist + i + 2 * grid->stride);
            const vec left = keep(less(splat(run->low), ramp(i)), load(twist + i - 1));
            accumulate(row + i, keep(before(i, end), sign * (load(twist + i) - left)));
        }
        row[end == nx && grid_is_periodic(grid, X) ? 0 : end] -= sign * twist[end - 1];
    }
}

/* Sets a ROW of nodes to the part of the source that the velocity gives. */
INLINE void find_convergence(const struct projection *p, ptrdiff_t j, double *restrict row,
                             bool stretched)
{
    const struct grid *grid = p->flow->grid;
    const ptrdiff_t stride = grid->stride;
    const struct weights weights = gradient_weights(grid, p->flow->density / p->dt);
    const double *u = p->velocity[X] + j * stride;
    const double *v = p->velocity[Y] + j * stride;
    const struct row_metric above = row_metric(grid, j, stretched);
    const struct row_metric below = row_metric(grid, j - 1, stretched);
    for (ptrdiff_t i = 0, end = p->flow->nodal.columns; i < end; i += LANES) {
        prefetch(u + i + lead(3));
        prefetch(v + i + lead(3));
        prefetch_for_write(row + i + lead(3));
        const vec along_x =
            above.size * change_across(u + i, 1) + below.size * change_across(u + i - stride, 1);
        const vec along_y = metric_at(&above, i).size[X] * change_across(v + i, stride) +
                            metric_at(&above, i - 1).size[X] * change_across(v + i - 1, stride);
        store(row + i, minus_product(-weights.at[X] * along_x, weights.at[Y], along_y));
    }
}

static void find_source(const struct projection *p, ptrdiff_t j, double *restrict row)
{
    const struct grid *grid = p->flow->grid;
    SPECIALISED(grid, find_convergence, p, j, row);
    for (ptrdiff_t i = 0; p->source && i < p->flow->nodal.columns; i += LANES)
        accumulate(row + i, load(p->source + i + j * grid->stride));
    if (!p->twist)
        return;
    if (j < grid->cells[Y])
        add_twist(p, j, -1, row);
    if (j > 0 || grid_is_periodic(grid, Y))
        add_twist(p, wrap(j - 1, grid->cells[Y]), 1, row);
}

INLINE void subtract_gradient(struct operation o, struct piece rows, bool stretched)
{
    const struct flow *flow = o.p->flow;
    const ptrdiff_t stride = flow->grid->stride;
    const ptrdiff_t nx = flow->grid->cells[X];
    const struct weights weights = gradient_weights(flow->grid, o.p->dt / flow->density);
    double *const w[AXES] = {o.p->velocity[X], o.p->velocity[Y]};
    FOR_EACH_IN (j, rows) {
        const struct row_metric row = row_metric(flow->grid, j, stretched);
        vec greatest[AXES] = {splat(0), splat(0)};
        for (ptrdiff_t i = 0, at = j * stride; i < nx; i += LANES, at += LANES) {
            const struct metric m = metric_at(&row, i);
            const struct vec2 gradient = cell_gradient(&m, o.x + at, stride, weights.at);
            prefetch(o.x + at + stride + lead(3));
            const vec beta = o.resistance ? 1 / load(o.resistance + at) : splat(1);
            UNROLL
            for (enum axis c = X; c < AXES; c++) {
                prefetch_for_write(w[c] + at + lead(3));
                const vec projected = minus_product(load(w[c] + at), beta, gradient.at[c]);
                store(w[c] + at, projected);
                greatest[c] = greater_speed(greatest[c], m.per_size[c] * projected, before(i, nx));
            }
        }
        for (enum axis c = X; c < AXES; c++)
            flow->team->row_results[j][c] = lane_max(greatest[c]);
    }
}

static void push_rows(const void *context, struct piece rows)
{
    const struct operation *o = context;
    SPECIALISED(o->p->flow->grid, subtract_gradient, *o, rows);
}

/* Subtracts (dt / fluid density) grad X from the velocity, over RESISTANCE unless that is NULL, and
 * finds the greatest SPEED that results. */
static void push(const struct projection *p, double *x, const double *resistance,
                 double speed[AXES])
{
    const struct team *team = p->flow->team;
    const ptrdiff_t rows = p->flow->grid->cells[Y];
    wrap_nodes(p->flow->grid, team, x);
    team_loop(team, rows, ROWS_AT_ONCE, push_rows,
              &(struct operation){.p = p, .x = x, .resistance = resistance});
    for (enum axis c = X; c < AXES; c++) {
        speed[c] = 0;
        for (ptrdiff_t j = 0; j < rows; j++)
            speed[c] = team->row_results[j][c] > speed[c] ? team->row_results[j][c] : speed[c];
    }
}

void flow_subtract_gradient(struct flow *flow, double *potential, double *const velocity[AXES],
                            double speed[AXES])
{
    push(&(struct projection){.flow = flow, .velocity = velocity, .dt = flow->density}, potential,
         NULL, speed);
}

static void blend_rows(const void *context, struct piece rows)
{
    const struct operation o = *(const struct operation *)context;
    const struct grid *grid = o.p->flow->grid;
    FOR_EACH_IN (j, rows)
        for (ptrdiff_t at = j * grid->stride, end = at + grid->cells[X]; at <= end; at += LANES)
            store(o.x + at, (o.scale == 0 ? splat(0) : o.scale * load(o.x + at)) +
                                o.share * expected_pressure(o.p, at));
}

/* Sets X = SCALE X + SHARE (expected pressure). */
static void blend_expected(const struct projection *p, double *x, double scale, double share)
{
    team_loop(p->flow->team, p->flow->grid->cells[Y] + 1, ROWS_AT_ONCE, blend_rows,
              &(struct operation){.p = p, .x = x, .scale = scale, .share = share});
}

static void eliminate_source(const void *context, struct piece strips)
{
    const struct projection *p = context;
    const struct flow *flow = p->flow;
    FOR_EACH_IN (strip, strips) {
        const struct box box = direct_strip(&flow->nodal, strip);
        const double *const fields[] = {p->velocity[X], p->velocity[Y], flow->potential};
        for (size_t k = 0; k < LENGTH(fields); k++)
            field_expect(flow->grid, fields[k], box.low[Y], STRIP + 1);
        FOR_EACH (j, box, Y)
            find_source(p, j, flow->potential + j * flow->grid->stride);
        direct_eliminate(&flow->nodal, strip, flow->potential, strips.scratch);
    }
}

static void find_relaxed_source(const void *context, struct piece slabs)
{
    const struct projection *p = context;
    const struct flow *flow = p->flow;
    FOR_EACH_IN (slab, slabs)
        for (ptrdiff_t j = slab * BLOCK; j < index_min((slab + 1) * BLOCK, flow->nodal.rows) &&
                                         region_has_slab(&flow->relaxed.region, slab);
             j++)
            find_source(p, j, flow->potential + j * flow->grid->stride);
}

static void solve_once(const struct projection *p, double speed[AXES])
{
    struct flow *flow = p->flow;
    team_loop(flow->team, flow->nodal.strips, 1, eliminate_source, p);
    direct_finish(&flow->nodal, flow->team, flow->potential);
    push(p, flow->potential, NULL, speed);
}

/* Sets the iteration's residual to the source, less x unless that is NULL. */
static void start_residual(const void *context, struct piece rows)
{
    const struct operation *o = context;
    const struct flow *flow = o->p->flow;
    FOR_EACH_IN (j, rows) {
        const ptrdiff_t row = j * flow->grid->stride;
        double *residual = flow->iterated.work.residual + row;
        find_source(o->p, j, residual);
        for (ptrdiff_t i = 0; o->x && i < flow->nodal.columns; i += LANES)
            accumulate(residual + i, -load(o->x + row + i));
    }
}

/* Solves for the pressure less BASE, which may be NULL for zero, in flow->potential. */
static bool iterate(const struct projection *p, double *base, double reduction, double speed[AXES])
{
    struct flow *flow = p->flow;
    struct iteration *work = &flow->iterated.work;
    const struct weights weights = laplacian_weights(flow->grid, 1);
    struct variable_problem problem = {&flow->nodal, {weights.at[X], weights.at[Y]}, NULL};
    const double size = base ? problem_apply(&problem, flow->team, base, work->image) : 0;
    team_loop(flow->team, flow->nodal.rows, ROWS_AT_ONCE, start_residual,
              &(struct operation){.p = p, .x = base ? work->image : NULL});
    flow_map_resistance(flow, p->density);
    problem.resistance = flow->iterated.resistance;
    const double to_pressure = flow->density / p->dt;
    const struct tolerance tolerance = {
        flow_round_off(flow) * to_pressure * to_pressure + ROUND_OFF * ROUND_OFF * size, reduction};
    const bool converged = iteration_solve(work, &problem, flow->team, tolerance, flow->potential);
    if (base)
        push(p, base, NULL, speed);
    push(p, flow->potential, problem.resistance, speed);
    return converged;
}

/* Adds SHARE of the old velocity to the new. */
static void add_old_velocity(struct flow *flow, double share)
{
    const struct box box = grid_box(flow->grid);
    for (enum axis c = X; c < AXES; c++)
        FOR_EACH (j, box, Y)
            FOR_EACH_VEC (i, box) {
                const ptrdiff_t at = i + j * flow->grid->stride;
                accumulate(flow->next[c] + at, share * load(flow->velocity[c] + at));
            }
}

bool flow_project(struct flow *flow, const struct flow_step *step)
{
    double *twist = step->density.region ? twist_field(flow) : NULL;
    double *expected = flow->edge[Y];
    const struct projection p = {
        flow,           flow->next, step->dt,    step->pressure_extrapolation, step->residual_share,
        &step->density, twist,      step->source};
    bool converged = true;
    if (twist && !step->pressure_is_split)
        team_loop(flow->team, step->density.region->slabs, 1, split_pressure_slabs,
                  &(struct flow_task){flow, step});
    if (p.residual_share > 0)
        add_old_velocity(flow, -p.residual_share);
    fill_flux_ghosts(&p);
    if (step->nodal == ONE_SOLVE) {
        if (step->sweeps > 0) {
            flow_relax(flow, step, find_relaxed_source, &p, twist);
            fill_flux_ghosts(&p);
        }
        solve_once(&p, flow->next_speed);
        if (step->yields)
            flow_yield(flow, step);
        /* Splitting about the least density is stable.  It gives this velocity, and a pressure
         * that has moved only part of the way. */
        const double lightest = step->density.lightest;
        if (lightest < 1)
            blend_expected(&p, flow->potential, lightest, 1 - lightest);
    } else {
        blend_expected(&p, expected, 0, 1);
        converged = iterate(&p, expected, step->nodal, flow->next_speed);
        blend_expected(&p, flow->potential, 1, 1);
    }
    if (p.residual_share > 0) {
        add_old_velocity(flow, p.residual_share);
        flow_measure(flow, flow->next, flow->next_speed);
    }
    return converged;
}

bool flow_make_solenoidal(struct flow *flow, const struct density_map *density)
{
    const struct projection p = {
        .flow = flow, .velocity = flow->velocity, .dt = 1, .density = density};
    bool converged = true;
    fill_flux_ghosts(&p);
    if (density->region)
        converged = iterate(&p, NULL, ROUND_OFF, flow->speed);
    else
        solve_once(&p, flow->speed);
    fill_velocity_ghosts(flow->grid, flow->team, &flow->walls, flow->velocity);
    return converged;
}
