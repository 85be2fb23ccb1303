#include "mixture/sheet.h"

#include "grid/stencil.h"

enum { ROWS = BLOCK + 1, ARRAYS = AXES * AXES + AXES };

size_t sheet_scratch(const struct grid *grid)
{
    return (size_t)((ARRAYS * ROWS + 1) * grid->stride);
}

struct sheet sheet_create(const struct grid *grid, const struct region *region, ptrdiff_t band,
                          double *scratch)
{
    struct sheet sheet = {.grid = grid,
                          .region = region,
                          .band = band,
                          .stride = grid->stride,
                          .offset = -band * BLOCK * grid->stride};
    double **const arrays[ARRAYS] = {&sheet.traction[X][X], &sheet.traction[X][Y],
                                     &sheet.traction[Y][X], &sheet.traction[Y][Y],
                                     &sheet.force[X],       &sheet.force[Y]};
    for (size_t k = 0; k < ARRAYS; k++, scratch += ROWS * grid->stride)
        *arrays[k] = scratch;
    for (enum axis c = X; c < AXES; c++)
        sheet.brought[c] = sheet.traction[X][c];
    sheet.weight = sheet.traction[Y][X];
    sheet.crowded = (bool *)scratch;
    return sheet;
}

void sheet_mark(const struct sheet *sheet, ptrdiff_t block)
{
    const struct sheet s = *sheet;
    region_marks(s.region, s.band)[block] = true;
    for (ptrdiff_t row = 0, at = block * BLOCK; row < ROWS; row++, at += s.stride)
        for (ptrdiff_t i = 0; i < BLOCK; i += LANES)
            for (enum axis axis = X; axis < AXES; axis++)
                for (enum axis c = X; c < AXES; c++)
                    store(s.traction[axis][c] + at + i, splat(0));
}

void sheet_find_force(const struct sheet *sheet)
{
    const struct sheet s = *sheet;
    const double per_length[AXES] = {1 / s.grid->spacing[X], 1 / s.grid->spacing[Y]};
    FOR_EACH_RUN (run, s.region, s.band) {
        const struct box box = run_cells(s.grid, run, s.band);
        FOR_EACH (j, box, Y)
            FOR_EACH_VEC (i, box) {
                const ptrdiff_t at = sheet_index(&s, i, j);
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

void sheet_copy(const struct sheet *sheet, double *const from[AXES], double *const to[AXES])
{
    const ptrdiff_t end = index_min(sheet_seam(sheet), sheet->grid->cells[Y] + 1);
    FOR_EACH_RUN (run, sheet->region, sheet->band)
        for (ptrdiff_t j = sheet->band * BLOCK; j < end; j++)
            for (ptrdiff_t i = run->low; i < run->high; i += LANES)
                for (enum axis c = X; c < AXES; c++)
                    store(to[c] + i + j * sheet->grid->stride,
                          load(from[c] + sheet_index(sheet, i, j)));
}
