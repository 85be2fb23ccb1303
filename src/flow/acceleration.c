/* The acceleration at the start of a step, apart from advection, for the predictor. */

#include "flow/flow.h"

#include "grid/stencil.h"

void flow_acceleration_row(const struct flow *flow, const struct flow_step *step, ptrdiff_t j,
                           double scale, double *const out[AXES])
{
    const struct grid *grid = flow->grid;
    const ptrdiff_t stride = grid->stride;
    const ptrdiff_t nx = grid->cells[X];
    const struct weights viscous = laplacian_weights(grid, scale * flow->viscosity / flow->density);
    const struct weights push = gradient_weights(grid, scale / flow->density);
    const double uniform[AXES] = {scale * step->uniform[X], scale * step->uniform[Y]};
    const double *const w[AXES] = {flow->velocity[X] + j * stride, flow->velocity[Y] + j * stride};
    const double *pressure = flow->pressure + j * stride;
    double *const to[AXES] = {out[X], out[Y]};
    const bool *given = step->region ? region_marks(step->region, j / BLOCK) : NULL;
    for (ptrdiff_t i = 0; i < nx; i += LANES) {
        if (given && given[i / BLOCK]) {
            UNROLL
            for (enum axis c = X; c < AXES; c++) {
                const double *whole = step->acceleration[c] + i + j * stride;
                prefetch(whole + stride);
                store(to[c] + i, scale * load(whole));
            }
            continue;
        }
        const struct vec2 gradient = node_gradient(pressure + i, stride, push.at);
        UNROLL
        for (enum axis c = X; c < AXES; c++)
            store(to[c] + i,
                  laplacian(w[c] + i, stride, viscous.at) + (uniform[c] - gradient.at[c]));
    }
}
