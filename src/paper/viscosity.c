/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The viscous stress beyond the plain fluid's, on edges.  That of the extra viscosity lacks the
 * transposed half, as in the paper.
 * Rycroft et al. (2020), equations (3.17) to (3.21) and (3.29). */

#include "fluid/viscous.h"
#include "paper/paper.h"

INLINE struct vec2 viscous_force(const struct viscous_stencil *s, const struct mixture *mixture,
                                 ptrdiff_t at)
{
    struct vec2 force = {{-splat(0), -splat(0)}}; /* which the compiler need not add */
    UNROLL
    for (enum axis axis = X; axis < AXES; axis++)
        UNROLL
    for (ptrdiff_t end = 0; end < 2; end++) {
        const ptrdiff_t edge = at + end * axis_step(axis, s->stride);
        const struct edge_rates changes = edge_changes(s, axis, edge);
        const vec damping =
            s->per_length[axis] * direct_scale(s, axis) * load(mixture->damping[axis] + edge);
        const vec viscosity_difference = s->per_length[axis] * transposed_scale(s, axis) *
                                         load(mixture->viscosity_difference[axis] + edge);
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            force.at[c] = plus_product(force.at[c], end ? damping : -damping, changes.direct.at[c]);
            force.at[c] =
                plus_product(force.at[c], end ? viscosity_difference : -viscosity_difference,
                             changes.transposed.at[c]);
        }
    }
    return force;
}

void paper_viscous_slab(const struct mixture *mixture, const struct flow *flow,
                        const struct slab_buffer *buffer)
{
    const struct mixture m = *mixture; /* copies, which no store can alias */
    const struct slab_buffer out = *buffer;
    const struct viscous_stencil s = viscous_stencil_of(flow);
    FOR_EACH_RUN (run, &m.region, out.slab) {
        const struct box box = run_cells(m.grid, run, out.slab);
        FOR_EACH (j, box, Y)
            FOR_EACH_VEC (i, box) {
                const ptrdiff_t at = i + j * s.stride;
                const struct vec2 force = viscous_force(&s, &m, at);
                UNROLL
                for (enum axis c = X; c < AXES; c++) {
                    prefetch(s.velocity[c] + at + 2 * s.stride);
                    prefetch(m.damping[c] + at + 2 * s.stride);
                    prefetch(m.viscosity_difference[c] + at + 2 * s.stride);
                    store(out.force[c] + buffer_index(&out, i, j), force.at[c]);
                }
            }
    }
}

struct losses paper_loss_rates(const struct mixture *mixture, const struct flow *flow)
{
    const struct grid *grid = mixture->grid;
    const struct viscous_stencil stencil = viscous_stencil_of(flow);
    vec viscous = splat(0);
    vec extra = splat(0);
    UNROLL
    for (enum axis axis = X; axis < AXES; axis++) {
        struct box edges = grid_box(grid);
        edges.high[axis]++;
        FOR_EACH (j, edges, Y)
            FOR_EACH_RUN (run, &mixture->region, j / BLOCK)
                for (ptrdiff_t i = run->low; i < run->high; i += LANES) {
                    const ptrdiff_t at = i + j * grid->stride;
                    const struct edge_rates r = edge_rates(&stencil, axis, at);
                    const vec weight = edge_weight(grid, axis, i, j);
                    const vec viscosity_difference = load(mixture->viscosity_difference[axis] + at);
                    const vec direct = dot2(r.direct, r.direct);
                    const mask real = before(i, edges.high[X]);
                    viscous += keep(real, weight * viscosity_difference *
                                              (direct + dot2(r.direct, r.transposed)));
                    extra += keep(
                        real, weight * (load(mixture->damping[axis] + at) - viscosity_difference) *
                                  direct);
                }
    }
    return (struct losses){grid_cell_area(grid) * lane_sum(viscous),
                           grid_cell_area(grid) * lane_sum(extra)};
}
