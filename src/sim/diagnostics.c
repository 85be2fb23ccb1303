#include "sim/diagnostics.h"

#include "sim/viscous.h"
#include "solid/strain.h"

struct totals sim_totals(const struct sim *sim)
{
    const struct grid *grid = &sim->grid;
    const struct box box = grid_box(grid);
    vec energy = splat(0);
    vec momentum[AXES] = {splat(0), splat(0)};
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const ptrdiff_t at = i + j * grid->stride;
            const mask real = before(i, box.high[X]);
            const vec density = sim->settings.density + load(sim->mixture.excess + at);
            for (enum axis c = X; c < AXES; c++) {
                const vec w = load(sim->flow.velocity[c] + at);
                momentum[c] += keep(real, density * w);
                energy += keep(real, density * w * w);
            }
        }
    const double area = grid_cell_area(grid);
    return (struct totals){area * lane_sum(energy) / 2,
                           {area * lane_sum(momentum[X]), area * lane_sum(momentum[Y])}};
}

/* The share of a cell's area that goes with edge K of the N + 1 along AXIS. */
static vec edge_weight(const struct grid *grid, enum axis axis, vec k)
{
    const vec from_end = vmin(k, (double)grid->cells[axis] - k);
    return vclamp(from_end + 0.5, 0, 1);
}

struct losses sim_loss_rates(const struct sim *sim)
{
    const struct grid *grid = &sim->grid;
    const struct viscous_stencil stencil = viscous_stencil_of(&sim->flow);
    vec viscous = splat(0);
    vec extra = splat(0);
    UNROLL
    for (enum axis axis = X; axis < AXES; axis++) {
        struct box edges = grid_box(grid);
        edges.high[axis]++;
        FOR_EACH (j, edges, Y)
            FOR_EACH_VEC (i, edges) {
                const ptrdiff_t at = i + j * grid->stride;
                const struct edge_rates r = edge_rates(&stencil, axis, at);
                const vec weight = edge_weight(grid, axis, axis == X ? ramp(i) : splat((double)j));
                const vec contrast = load(sim->mixture.contrast[axis] + at);
                const vec direct =
                    r.direct.at[X] * r.direct.at[X] + r.direct.at[Y] * r.direct.at[Y];
                const vec crossed =
                    r.direct.at[X] * r.transposed.at[X] + r.direct.at[Y] * r.transposed.at[Y];
                const mask real = before(i, edges.high[X]);
                viscous +=
                    keep(real, weight * (sim->settings.viscosity + contrast) * (direct + crossed));
                extra += keep(real, weight * (load(sim->mixture.damping[axis] + at) - contrast) *
                                        (sim->blur.symmetric ? direct + crossed : direct));
            }
    }
    return (struct losses){grid_cell_area(grid) * lane_sum(viscous),
                           grid_cell_area(grid) * lane_sum(extra)};
}

/* The cells of a solid and of its blur zone; none once it has gone. */
static struct box solid_cells(const struct solid *solid)
{
    const struct window *window = &solid->now.window;
    const struct box near = box_reach(solid->grid, window->inside, solid->blur->half_width);
    return solid->now.gone ? NO_BOX : box_overlap(near, window->core);
}

/* The energy is taken on the edges, where the stress is. */
double solid_strain_energy(const struct solid *solid)
{
    const struct grid *grid = solid->grid;
    const struct window *window = &solid->now.window;
    const struct box box = solid_cells(solid);
    const double per_length[AXES] = {1 / grid->spacing[X], 1 / grid->spacing[Y]};
    vec energy = splat(0);
    for (enum side side = LEFT; side < SIDES; side++) {
        const enum axis axis = side_axis(side);
        const ptrdiff_t across = axis_step(axis, window->stride);
        FOR_EACH (j, box, Y)
            FOR_EACH_VEC (i, box) {
                const ptrdiff_t at = window_index(window, i, j) + (side_is_high(side) ? across : 0);
                const vec fraction =
                    solid_fraction(solid->blur, edge_mean(window->phi + at, across));
                struct deformation d = deformation_of(
                    edge_gradient(window->xi[X] + at, axis, window->stride, per_length),
                    edge_gradient(window->xi[Y] + at, axis, window->stride, per_length));
                const mask counted =
                    less(splat(0), fraction) & is_finite(d.determinant) & before(i, box.high[X]);
                if (!any(counted))
                    continue;
                const struct vec2 xi = {
                    {edge_mean(window->xi[X] + at, across), edge_mean(window->xi[Y] + at, across)}};
                const vec grade = solid_localise(solid, &xi, counted, &d.f);
                energy += keep(counted,
                               fraction * grade *
                                   solid->material.law->energy(solid->material.parameters, &d.f));
            }
    }
    return solid->modulus * grid_cell_area(grid) * lane_sum(energy) / SIDES;
}

struct motion sim_solid_motion(const struct sim *sim, const struct solid *solid)
{
    const struct grid *grid = &sim->grid;
    const struct window *window = &solid->now.window;
    const struct box box =
        box_overlap(box_reach(grid, window->inside, grid_coarsest(grid)), window->core);
    struct motion motion = {0};
    FOR_EACH (j, box, Y)
        FOR_EACH (i, box, X) {
            const ptrdiff_t at = window_index(window, i, j);
            const double share = covered_fraction(grid, splat(window->phi[at]))[0];
            if (share == 0)
                continue;
            motion.area += share;
            /* Where a solid spans a period, follow the material that started in the first. */
            const struct point xi = {{window->xi[X][at], window->xi[Y][at]}};
            const struct point folded = solid_fold(solid, xi);
            for (enum axis c = X; c < AXES; c++) {
                const double periods = isfinite(xi.at[c]) ? folded.at[c] - xi.at[c] : 0;
                motion.centroid.at[c] += share * (grid_point(grid, i, j).at[c] + periods);
                motion.velocity.at[c] += share * sim->flow.velocity[c][grid_index(grid, i, j)];
            }
        }
    for (enum axis c = X; c < AXES; c++) {
        motion.centroid.at[c] /= motion.area;
        motion.velocity.at[c] = solid->now.gone ? 0 : motion.velocity.at[c] / motion.area;
    }
    motion.area *= solid->now.gone ? 0 : grid_cell_area(grid);
    return motion;
}

struct load sim_tether_load(const struct sim *sim, const struct solid *solid,
                            const struct tether *tether)
{
    const struct grid *grid = &sim->grid;
    const struct box box = solid_cells(solid);
    struct load load = {{0, 0}, 0};
    FOR_EACH (j, box, Y)
        FOR_EACH_VEC (i, box) {
            const struct vec2 pull = tether_pull(tether, solid, &solid->now.window, i, j);
            for (ptrdiff_t k = 0; k < index_min(LANES, box.high[X] - i); k++) {
                const double mass =
                    grid_cell_area(grid) *
                    (sim->settings.density + sim->mixture.excess[grid_index(grid, i + k, j)]);
                load_add(&load, grid_point(grid, i + k, j), mass * pull.at[X][k],
                         mass * pull.at[Y][k]);
            }
        }
    return load;
}

/* By Newton's second law: the solid's mass times its acceleration, less its weight and its tethers'
 * pull.  This needs no stress on the blurred surface. */
struct load sim_solid_load(struct sim *sim, const struct solid *solid)
{
    const struct grid *grid = &sim->grid;
    const struct window *window = &solid->now.window;
    const struct box box = solid_cells(solid);
    coupling_accelerate(sim);
    struct load load = {{0, 0}, 0};
    FOR_EACH (j, box, Y)
        FOR_EACH (i, box, X) {
            const vec phi = splat(window->phi[window_index(window, i, j)]);
            const double mass =
                solid->density * grid_cell_area(grid) * solid_fraction(solid->blur, phi)[0];
            const ptrdiff_t at = grid_index(grid, i, j);
            if (mass > 0)
                load_add(&load, grid_point(grid, i, j),
                         mass * (sim->coupling.acceleration[X][at] - sim->settings.gravity[X]),
                         mass * (sim->coupling.acceleration[Y][at] - sim->settings.gravity[Y]));
        }
    for (size_t k = 0; k < solid->tethers.count; k++) {
        const struct load pull = sim_tether_load(sim, solid, &solid->tethers.items[k]);
        load = (struct load){{load.force[X] - pull.force[X], load.force[Y] - pull.force[Y]},
                             load.torque - pull.torque};
    }
    return load;
}

struct load sim_obstacle_load(const struct sim *sim, const struct obstacle *obstacle)
{
    struct load load = obstacle->load;
    const double displaced = sim->settings.density * obstacle->area;
    load_add(&load, obstacle->centroid, -displaced * sim->settings.gravity[X],
             -displaced * sim->settings.gravity[Y]);
    return load;
}
