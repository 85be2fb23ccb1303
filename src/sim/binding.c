/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sim/binding.h"

#include "fluid/project.h"
#include "rigid/diffusion.h"
#include "sim/holding.h"

/* Of the residual.  What a step leaves is the next one's to remove. */
static const double STEP_REDUCTION = 0.02;
static const double SUDDEN_REDUCTION = 1e-4;
static const double CONVERGED_REDUCTION = 1e-6;

/* As a part of the greatest speed, the error in a cell that needs no reducing. */
static const double NEGLIGIBLE = 1e-7;

/* One projection.  That of the state is a step of no length. */
struct binding {
    struct sim *sim;
    struct constraint *constraint;
    struct flow_step step;
    double usual;
    double *const *velocity;
    struct modes modes;
};

/* The cell with an INDEX, which is listed if the constraint's field does not give its place from 1.
 * There must be room. */
static size_t cell_at(const struct binding *b, ptrdiff_t index)
{
    struct constraint *c = b->constraint;
    if (c->field[index] == 0) {
        struct bound_cell *cell = &c->cells.items[c->cells.count++];
        cell->index = index;
        cell->beta = b->step.density.region ? 1 + b->step.density.excess_beta[index] : 1;
        cell->keeps = 1;
        c->field[index] = (double)c->cells.count;
    }
    return (size_t)c->field[index] - 1;
}

static bool list_dense_cells(const struct binding *b)
{
    const struct grid *grid = &b->sim->grid;
    const struct density_map *density = &b->step.density;
    for (ptrdiff_t slab = 0; density->region && slab < density->region->slabs; slab++)
        FOR_EACH_RUN (run, density->region, slab) {
            const struct box box = run_cells(grid, run, slab);
            if (!LIST_RESERVE(&b->constraint->cells, b->constraint->cells.count +
                                                         (size_t)(BLOCK * (run->high - run->low))))
                return false;
            FOR_EACH (j, box, Y)
                FOR_EACH (i, box, X)
                    if (density->excess_beta[i + j * grid->stride] != 0)
                        (void)cell_at(b, i + j * grid->stride);
        }
    return true;
}

/* Whether a cell inside a body that moves shares an edge with a side, or with a cell inside a body
 * that is listed already.  It is held only by half, or the two could never part: no fluid could get
 * in between. */
static bool is_pressed(const struct binding *b, const struct obstacle *obstacle,
                       const struct held_cell *held)
{
    const struct grid *grid = &b->sim->grid;
    const struct constraint *c = b->constraint;
    for (enum side side = LEFT; side < SIDES; side++) {
        const enum axis axis = side_axis(side);
        ptrdiff_t at[AXES] = {held->at[X], held->at[Y]};
        at[axis] += side_is_high(side) ? 1 : -1;
        if (!grid_is_periodic(grid, axis) && (at[axis] < 0 || at[axis] == grid->cells[axis])) {
            if (grid->sides[side] != OUTFLOW && !obstacle->rigid->slides[side])
                return true;
        } else if (obstacle->window.phi[window_index(&obstacle->window, at[X], at[Y])] >= 0) {
            const size_t place = (size_t)c->field[grid_index(grid, at[X], at[Y])];
            if (place > 0 && isinf(c->cells.items[place - 1].keeps))
                return true;
        }
    }
    return false;
}

static double grip_on(const struct binding *b, const struct obstacle *obstacle,
                      const struct held_cell *held, const struct bound_cell *cell)
{
    if (isinf(cell->keeps))
        return 0;
    if (isinf(held->drag) && obstacle->moves && is_pressed(b, obstacle, held))
        return 1;
    return hold_grip(b->sim, obstacle, held, b->usual);
}

/* Until weigh_bonds, a cell keeps 1 plus the sum of its grips. */
static bool list_bonds(const struct binding *b, struct obstacle *obstacle)
{
    const struct sim *sim = b->sim;
    struct constraint *c = b->constraint;
    const size_t count = obstacle->cells.count;
    if (!LIST_RESERVE(&c->cells, c->cells.count + count) ||
        !LIST_RESERVE(&c->bonds, c->bonds.count + count) ||
        !LIST_RESERVE(&b->sim->holding.queue, obstacle->moves ? count : 0) ||
        !LIST_APPEND(&c->bundles,
                     (struct bundle){obstacle, c->bonds.count, c->bonds.count + count}))
        return false;
    FOR_EACH_HELD (held, obstacle) {
        const size_t cell = cell_at(b, held->index);
        const double grip = grip_on(b, obstacle, held, &c->cells.items[cell]);
        const bool soft =
            obstacle->moves && sim->solids.count > 0 && sim->mixture.solid_cells[held->index] != 0;
        c->cells.items[cell].keeps += grip;
        c->bonds.items[c->bonds.count++] =
            (struct bond){.cell = cell,
                          .share = soft ? 0 : held->share,
                          .drag = held->drag,
                          .grip = grip,
                          .arm = point_minus(grid_point(&sim->grid, held->at[X], held->at[Y]),
                                             obstacle->rigid->pose.to)};
    }
    return true;
}

static void weigh_bonds(const struct constraint *c)
{
    FOR_EACH_ITEM (cell, &c->cells)
        cell->keeps = 1 / cell->keeps;
    FOR_EACH_ITEM (bond, &c->bonds)
        bond->weight = isinf(bond->grip) ? 1 : bond->grip * c->cells.items[bond->cell].keeps;
}

static bool list_cells(const struct binding *b)
{
    struct constraint *c = b->constraint;
    c->field = b->sim->holding.barrier.field;
    c->cells.count = c->bonds.count = c->bundles.count = 0;
    field_clear(&b->sim->grid, c->field);
    FOR_EACH_ITEM (obstacle, &b->sim->obstacles)
        if (!(*obstacle)->moves && !list_bonds(b, *obstacle))
            return false;
    FOR_EACH_ITEM (obstacle, &b->sim->holding.moving)
        if (!list_bonds(b, *obstacle))
            return false;
    weigh_bonds(c);
    return list_dense_cells(b);
}

/* A MODE of the expected pressure in a cell, and of its change from the last. */
static double expected_change(const struct binding *b, ptrdiff_t cell, int mode)
{
    const struct flow *flow = &b->sim->flow;
    return b->step.pressure_extrapolation == 0
               ? 0
               : b->step.pressure_extrapolation *
                     (mode_of(&b->modes, flow->pressure, cell, mode) -
                      mode_of(&b->modes, flow->earlier_pressure, cell, mode));
}

static double expected(const struct binding *b, ptrdiff_t cell, int mode)
{
    return b->step.dt == 0 ? 0
                           : mode_of(&b->modes, b->sim->flow.pressure, cell, mode) +
                                 expected_change(b, cell, mode);
}

static double cell_mass(const struct binding *b, const struct bound_cell *cell)
{
    return b->sim->settings.density * grid_cell_area(&b->sim->grid) / cell->beta;
}

/* The velocity of a cell under the expected pressure, less that of a body as it is now, and less
 * what a short step spares of their present difference. */
static struct point slip_of(const struct binding *b, const struct rigid *rigid,
                            const struct bond *bond)
{
    const struct flow *flow = &b->sim->flow;
    const struct bound_cell *cell = &b->constraint->cells.items[bond->cell];
    const struct point own = velocity_at(rigid->now.velocity, bond->arm);
    const struct point moved = {{rigid->now.placed.at[X] - rigid->next.placed.at[X],
                                 rigid->now.placed.at[Y] - rigid->next.placed.at[Y]}};
    const struct point had = velocity_at(rigid->now.velocity, point_minus(bond->arm, moved));
    struct point slip;
    for (enum axis c = X; c < AXES; c++) {
        const double pushed =
            expected(b, cell->index, c) + (cell->beta - 1) * expected_change(b, cell->index, c);
        slip.at[c] = b->velocity[c][cell->index] - b->step.dt / flow->density * pushed - own.at[c] -
                     b->step.residual_share * (flow->velocity[c][cell->index] - had.at[c]);
    }
    return slip;
}

/* The explicit forces on a body are the elastic one where a solid is clamped, and the viscous
 * stress on its surface.  A cell beside it has up to two links to it, and needs half their rate for
 * stability; or all of it with implicit viscosity, which extrapolates the body's velocity. */
static void assemble(const struct binding *b, const struct bundle *bundle)
{
    const struct sim *sim = b->sim;
    struct rigid *rigid = bundle->obstacle->rigid;
    const struct weights rates =
        laplacian_weights(&sim->grid, (b->step.implicit ? 2 : 1) * b->usual *
                                          sim->settings.viscosity / sim->settings.density);
    struct inertia held = {0};
    struct inertia steadying = {0};
    struct triple impulse = {{0}};
    FOR_EACH_BOND (bond, b->constraint, bundle) {
        const double mass = cell_mass(b, &b->constraint->cells.items[bond->cell]);
        bond->slip = slip_of(b, rigid, bond);
        inertia_add(&held, mass * bond->weight, bond->arm);
        impulse = triple_plus(impulse, mass * bond->weight, force_at(bond->slip, bond->arm));
        if (!isinf(bond->drag) && b->usual > 0)
            inertia_add(&steadying, mass * (fmax(rates.at[X], rates.at[Y]) + (1 - bond->share) / 2),
                        bond->arm);
    }
    rigid_assemble(rigid, held, steadying, impulse, sim->settings.gravity, b->step.dt);
    rigid->next.contact = (struct triple){{0}};
}

/* What a bond takes from its cell's velocity, before the cell's surprise. */
static struct point taken_by(const struct rigid *rigid, const struct bond *bond)
{
    const struct point change = velocity_at(rigid->equations.change, bond->arm);
    return (struct point){{bond->weight * (bond->slip.at[X] - change.at[X]),
                           bond->weight * (bond->slip.at[Y] - change.at[Y])}};
}

/* Gives the cells and the bodies the velocities that they would have under the expected pressure.
 */
static void hold(const struct binding *b)
{
    struct sim *sim = b->sim;
    const struct constraint *c = b->constraint;
    FOR_EACH_ITEM (bundle, &c->bundles)
        assemble(b, bundle);
    if (b->step.dt > 0)
        contact_resolve(&sim->holding.contacts, &sim->grid, sim->settings.density, b->usual);
    FOR_EACH_ITEM (bundle, &c->bundles) {
        struct rigid *rigid = bundle->obstacle->rigid;
        rigid_solve(rigid, b->step.dt);
        FOR_EACH_BOND (bond, c, bundle) {
            const ptrdiff_t at = c->cells.items[bond->cell].index;
            const struct point taken = taken_by(rigid, bond);
            for (enum axis axis = X; axis < AXES; axis++)
                b->velocity[axis][at] -= taken.at[axis];
            if (b->step.incremental) /* which would fight the hold */
                sim->mixture.solid_cells[at] = 0;
        }
    }
}

/* Makes the field the source by which the held part of a cell carries no flux by its twist. */
static void untwist(const struct binding *b)
{
    const struct constraint *c = b->constraint;
    field_clear(&b->sim->grid, c->field);
    FOR_EACH_ITEM (cell, &c->cells) {
        const double flux[CELL_MODES] = {[TWIST] = (1 - cell->keeps) * cell->beta *
                                                   expected(b, cell->index, TWIST)};
        modes_scatter(&b->modes, flux, cell->index, c->field);
    }
    modes_fold(&b->sim->grid, c->field);
}

static void find_surprises(const struct binding *b, double to_pressure)
{
    const double *pressure = b->sim->flow.potential;
    FOR_EACH_ITEM (cell, &b->constraint->cells)
        for (int m = 0; m < CELL_MODES; m++)
            cell->surprise[m] =
                (mode_of(&b->modes, pressure, cell->index, m) - expected(b, cell->index, m)) /
                to_pressure;
}

static bool enforce(const struct binding *b, double reduction, double to_pressure,
                    double speed[AXES])
{
    const double negligible = NEGLIGIBLE * (1 - b->step.residual_share) * fmax(speed[X], speed[Y]);
    const struct tolerance tolerance = {
        fmax(negligible * negligible * (double)b->constraint->bonds.count, 1e-280),
        b->sim->settings.converge ? CONVERGED_REDUCTION : reduction};
    find_surprises(b, to_pressure);
    return constraint_enforce(b->constraint, &b->sim->flow, tolerance, to_pressure, b->velocity,
                              speed);
}

/* Finds the fluid's load on a body, and adds what the drag at its wall has dissipated to the
 * holding's losses.  That which is not the viscosity's counts as extra. */
static void measure(const struct binding *b, const struct bundle *bundle)
{
    struct sim *sim = b->sim;
    struct obstacle *obstacle = bundle->obstacle;
    struct rigid *rigid = obstacle->rigid;
    const double dt = b->step.dt;
    const double diffusion = b->usual * sim->settings.viscosity / sim->settings.density;
    struct triple force = {{0}};
    rigid_conclude(rigid, dt, dt / b->usual);
    FOR_EACH_BOND (bond, b->constraint, bundle) {
        const struct bound_cell *cell = &b->constraint->cells.items[bond->cell];
        const struct point own = velocity_at(rigid->next.velocity, bond->arm);
        struct point taken = taken_by(rigid, bond);
        double squared = 0;
        for (enum axis c = X; c < AXES; c++) {
            const double slip = b->velocity[c][cell->index] - own.at[c];
            taken.at[c] -= bond->weight * cell->beta * cell->surprise[c];
            squared += slip * slip;
        }
        const double mass = cell_mass(b, cell);
        force = triple_plus(force, bond->share * mass / dt, force_at(taken, bond->arm));
        if (isinf(bond->drag) || cell->keeps == 0)
            continue;
        const double rate = mass * squared / b->usual;
        sim->holding.rates.viscous += rate * diffusion * bond->drag;
        sim->holding.rates.extra += rate * (bond->grip - diffusion * bond->drag);
    }
    if (obstacle->moves)
        force = triple_plus(
            force, 1, rigid_inertial_force(rigid, rigid->displaced, sim->settings.gravity, dt));
    force = triple_plus(force, 1, rigid->next.contact);
    obstacle->next_load = (struct load){{0, 0}, force.at[TURN]};
    load_add(&obstacle->next_load, rigid->pose.to, force.at[X], force.at[Y]);
}

static struct binding binding_of(struct sim *sim, const struct flow_step *step)
{
    return (struct binding){sim,
                            &sim->holding.constraint,
                            *step,
                            sim->pace.usual,
                            sim->flow.next,
                            modes_of(&sim->grid)};
}

/* Sets the cells' residuals to what the bodies would take from them, at their likely velocities. */
static void foresee_hold(const struct binding *b)
{
    const struct constraint *c = b->constraint;
    FOR_EACH_ITEM (cell, &c->cells)
        cell->residual[X] = cell->residual[Y] = 0;
    FOR_EACH_ITEM (bundle, &c->bundles) {
        struct rigid *rigid = bundle->obstacle->rigid;
        rigid->equations.change = triple_plus(rigid->next.velocity, -1, rigid->now.velocity);
        FOR_EACH_BOND (bond, c, bundle) {
            bond->slip = slip_of(b, rigid, bond);
            for (enum axis axis = X; axis < AXES; axis++)
                c->cells.items[bond->cell].residual[axis] += taken_by(rigid, bond).at[axis];
        }
    }
}

/* Takes back the friction that the flow has put between a side and a body that slides along it. */
static void unstick(const struct binding *b, const struct obstacle *obstacle, enum side side)
{
    const struct flow *flow = &b->sim->flow;
    const struct grid *grid = flow->grid;
    const enum axis axis = side_axis(side);
    const enum axis along = other_axis(axis);
    const ptrdiff_t out = (side_is_high(side) ? 1 : -1) * axis_step(axis, grid->stride);
    const double rate =
        laplacian_weights(grid, b->step.dt * flow->viscosity / flow->density).at[axis];
    FOR_EACH_HELD (cell, obstacle)
        if (isinf(cell->drag) &&
            cell->at[axis] == (side_is_high(side) ? grid->cells[axis] - 1 : 0)) {
            const double *velocity = flow->velocity[along] + cell->index;
            flow->next[along][cell->index] -= rate * (velocity[out] - velocity[0]);
        }
}

bool bind_cells(struct sim *sim, const struct flow_step *step)
{
    const struct binding b = binding_of(sim, step);
    if (!list_cells(&b))
        return false;
    FOR_EACH_ITEM (obstacle, &sim->holding.moving)
        for (enum side side = LEFT; side < SIDES; side++)
            if ((*obstacle)->rigid->slides[side])
                unstick(&b, *obstacle, side);
    if (!step->implicit)
        return true;
    foresee_hold(&b);
    FOR_EACH_ITEM (cell, &b.constraint->cells)
        for (enum axis c = X; c < AXES; c++) {
            cell->total[c] = -cell->residual[c];
            b.velocity[c][cell->index] += cell->total[c];
        }
    return true;
}

struct fault bind_step(struct sim *sim, const struct flow_step *step)
{
    struct flow *flow = &sim->flow;
    struct binding b = binding_of(sim, step);
    if (step->implicit) {
        foresee_hold(&b);
        constraint_diffuse(b.constraint, flow, step->dt);
    }
    hold(&b);
    untwist(&b);
    b.step.source = b.constraint->field;
    b.step.nodal = ONE_SOLVE;
    b.step.sweeps = 0;
    b.step.density.lightest = 1;
    const double to_pressure = flow->density / step->dt;
    if (!flow_project(flow, &b.step) ||
        !enforce(&b, sim->clock.calm_steps < CALM ? SUDDEN_REDUCTION : STEP_REDUCTION, to_pressure,
                 flow->next_speed))
        return (struct fault){.kind = NOT_CONVERGED};

    FOR_EACH_ITEM (obstacle, &sim->holding.moving)
        interior_fill(*obstacle, &sim->grid, flow->potential, &sim->holding.queue);
    wrap_nodes(&sim->grid, &sim->team, flow->potential);
    if (sim->solids.count > 0) /* which share the load of the inner pressure with the bodies */
        find_surprises(&b, to_pressure);
    sim->holding.rates = (struct losses){0, 0};
    FOR_EACH_ITEM (bundle, &b.constraint->bundles)
        measure(&b, bundle);
    return (struct fault){.kind = NO_FAULT};
}

struct fault bind_state(struct sim *sim, const struct density_map *density)
{
    struct flow *flow = &sim->flow;
    const struct binding b = {sim, &sim->holding.constraint, {.density = *density},
                              0,   flow->velocity,           modes_of(&sim->grid)};
    FOR_EACH_ITEM (obstacle, &sim->obstacles)
        (*obstacle)->rigid->next = (*obstacle)->rigid->now;
    if (!list_cells(&b))
        return (struct fault){.kind = NO_MEMORY};
    hold(&b);
    const bool converged = flow_make_solenoidal(flow, &(struct density_map){.lightest = 1}) &&
                           enforce(&b, SUDDEN_REDUCTION, flow->density, flow->speed);
    flow_refresh(flow);
    if (!converged)
        return (struct fault){.kind = NOT_CONVERGED};
    FOR_EACH_ITEM (obstacle, &sim->holding.moving) {
        struct rigid *rigid = (*obstacle)->rigid;
        rigid->now.velocity = triple_plus(rigid->now.velocity, 1, rigid->equations.change);
    }
    return (struct fault){.kind = NO_FAULT};
}
