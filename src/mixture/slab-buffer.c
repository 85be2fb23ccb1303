/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mixture/slab-buffer.h"

#include "grid/stencil.h"

enum { ROWS = BLOCK + 1, ARRAYS = AXES * AXES + AXES };

size_t buffer_scratch(const struct grid *grid)
{
    return (size_t)((ARRAYS * ROWS + 1) * grid->stride);
}

struct slab_buffer buffer_create(const struct grid *grid, const struct region *region,
                                 ptrdiff_t slab, double *scratch)
{
    struct slab_buffer buffer = {.grid = grid,
                                 .region = region,
                                 .slab = slab,
                                 .stride = grid->stride,
                                 .offset = -slab * BLOCK * grid->stride};
    double **const arrays[ARRAYS] = {&buffer.traction[X][X], &buffer.traction[X][Y],
                                     &buffer.traction[Y][X], &buffer.traction[Y][Y],
                                     &buffer.force[X],       &buffer.force[Y]};
    for (size_t k = 0; k < ARRAYS; k++, scratch += ROWS * grid->stride)
        *arrays[k] = scratch;
    buffer.crowded = (bool *)scratch;
    return buffer;
}

void buffer_mark(const struct slab_buffer *buffer, ptrdiff_t block)
{
    const struct slab_buffer s = *buffer;
    region_marks(s.region, s.slab)[block] = true;
    for (ptrdiff_t row = 0, at = block * BLOCK; row < ROWS; row++, at += s.stride)
        for (ptrdiff_t i = 0; i < BLOCK; i += LANES)
            for (enum axis axis = X; axis < AXES; axis++)
                for (enum axis c = X; c < AXES; c++)
                    store(s.traction[axis][c] + at + i, splat(0));
}

void buffer_find_force(const struct slab_buffer *buffer)
{
    const struct slab_buffer s = *buffer;
    const double per_length[AXES] = {1 / s.grid->spacing[X], 1 / s.grid->spacing[Y]};
    FOR_EACH_RUN (run, s.region, s.slab) {
        const struct box box = run_cells(s.grid, run, s.slab);
        FOR_EACH (j, box, Y)
            FOR_EACH_VEC (i, box) {
                const ptrdiff_t at = buffer_index(&s, i, j);
                const mask marked = before(i + 1, run->high);
                UNROLL
                for (enum axis c = X; c < AXES; c++) {
                    const double *left = s.traction[X][c] + at;
                    store(s.force[c] + at,
                          per_length[X] * (keep(marked, load(left + 1)) - load(left)) +
                              per_length[Y] *
                                  change_across(s.traction[Y][c] + at + s.stride, s.stride));
                }
            }
    }
}

void buffer_copy(const struct slab_buffer *buffer, double *const from[AXES], double *const to[AXES])
{
    const ptrdiff_t end = index_min(buffer_halo_row(buffer), buffer->grid->cells[Y] + 1);
    FOR_EACH_RUN (run, buffer->region, buffer->slab)
        for (ptrdiff_t j = buffer->slab * BLOCK; j < end; j++)
            for (ptrdiff_t i = run->low; i < run->high; i += LANES)
                for (enum axis c = X; c < AXES; c++)
                    store(to[c] + i + j * buffer->grid->stride,
                          load(from[c] + buffer_index(buffer, i, j)));
}
