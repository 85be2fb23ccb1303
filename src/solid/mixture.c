/* Assembly of the mixture, band by band.  One thread makes a whole band, taking its bodies in a
 * fixed order, so the sums are the same on any number of threads. */

#include "solid/mixture.h"

#include <stdlib.h>
#include <string.h>

#define BLENDED_FIELDS(m)                                                                          \
    &(m)->contrast[X], &(m)->contrast[Y], &(m)->damping[X], &(m)->damping[Y], &(m)->excess

bool mixture_create(struct mixture *mixture)
{
    double **const fields[] = {BLENDED_FIELDS(mixture),  &mixture->swelling,
                               &mixture->traction[X][X], &mixture->traction[X][Y],
                               &mixture->traction[Y][X], &mixture->traction[Y][Y]};
    mixture->mean_density = mixture->fluid_density;
    mixture->memory = fields_allocate(mixture->grid, SPARSE, LENGTH(fields), fields);
    if (!mixture->memory || !region_create(&mixture->region, mixture->grid))
        return false;
    mixture->bands = calloc((size_t)mixture->region.bands, sizeof *mixture->bands);
    return mixture->bands != NULL;
}

void mixture_free(struct mixture *mixture)
{
    for (ptrdiff_t band = 0; mixture->bands && band < mixture->region.bands; band++)
        free(mixture->bands[band].images.items);
    free(mixture->bands);
    free(mixture->images.items);
    region_free(&mixture->region);
    free(mixture->memory);
}

bool add_images(image_list *images, const struct grid *grid, struct image body,
                const bool spans[AXES], double distance)
{
    const struct box reach = box_reach(grid, body.window->inside, distance);
    const struct box nodes = {{0, 0}, {grid->cells[X] + 1, grid->cells[Y] + 1}};
    struct box shifts = {{0, 0}, {1, 1}};
    for (enum axis axis = X; axis < AXES; axis++)
        if (grid_is_periodic(grid, axis) && !spans[axis]) {
            shifts.low[axis] = reach.low[axis] - 1 - wrap(reach.low[axis] - 1, grid->cells[axis]);
            shifts.high[axis] = reach.high[axis];
        }
    for (ptrdiff_t y = shifts.low[Y]; y < shifts.high[Y]; y += grid->cells[Y])
        for (ptrdiff_t x = shifts.low[X]; x < shifts.high[X]; x += grid->cells[X]) {
            body.shift[X] = x;
            body.shift[Y] = y;
            body.box = box_overlap(box_shift(reach, -x, -y), nodes);
            if (!box_is_empty(body.box) && !LIST_APPEND(images, body))
                return false;
        }
    return true;
}

static bool sort_into_bands(struct mixture *mixture)
{
    for (ptrdiff_t band = 0; band < mixture->region.bands; band++)
        mixture->bands[band].images.count = 0;
    for (size_t k = 0; k < mixture->images.count; k++) {
        const struct image *image = &mixture->images.items[k];
        for (ptrdiff_t band = image->box.low[Y] / BLOCK; band * BLOCK < image->box.high[Y]; band++)
            if (!LIST_APPEND(&mixture->bands[band].images, image))
                return false;
    }
    return true;
}

static int leftmost_first(const void *a, const void *b)
{
    const struct image *p = *(const struct image *const *)a;
    const struct image *q = *(const struct image *const *)b;
    if (p->box.low[X] != q->box.low[X])
        return p->box.low[X] < q->box.low[X] ? -1 : 1;
    return (p > q) - (p < q);
}

/* Zeroes the fields in a band, and takes that out of the region.  Going through all of them at once
 * keeps many more lines on their way from memory than clearing one after another does. */
static void clear_band(const struct mixture *mixture, ptrdiff_t band)
{
    const struct region *region = &mixture->region;
    double *const *const fields[] = {BLENDED_FIELDS(mixture)};
    const ptrdiff_t stride = mixture->grid->stride;
    const ptrdiff_t end = index_min((band + 1) * BLOCK, mixture->grid->cells[Y] + 1);
    FOR_EACH_RUN (run, region, band)
        for (ptrdiff_t j = band * BLOCK; j < end; j++)
            for (ptrdiff_t at = run->low + j * stride; at < run->high + j * stride; at += LANES) {
                UNROLL
                for (size_t k = 0; k < LENGTH(fields); k++) {
                    claim(*fields[k] + at + 2 * stride);
                    store(*fields[k] + at, splat(0));
                }
            }
    memset(region_marks(region, band), 0, (size_t)region->blocks * sizeof(bool));
}

static double band_mass(const struct mixture *mixture, ptrdiff_t band)
{
    vec mass = splat(0);
    FOR_EACH_RUN (run, &mixture->region, band) {
        const struct box box = run_cells(mixture->grid, run, band);
        FOR_EACH (j, box, Y)
            FOR_EACH_VEC (i, box)
                mass += keep(before(i, box.high[X]),
                             load(mixture->excess + i + j * mixture->grid->stride));
    }
    return lane_sum(mass);
}

static void blend_band(const struct mixture *mixture, const struct sheet *sheet)
{
    struct band *band = &mixture->bands[sheet->band];
    const struct image **images = band->images.items;
    const size_t count = band->images.count;
    band->wave_speed_squared = 0;
    band->fault.kind = NO_FAULT;
    if (count > 1)
        qsort(images, count, sizeof(void *), leftmost_first);
    for (size_t k = 0; k < count; k++)
        if (!images[k]->is_wall)
            mixture_add_body(mixture, images[k], sheet);
    if (count > 1)
        mixture_add_contacts(mixture, sheet);
    region_index(&mixture->region, sheet->band);

    sheet_find_force(sheet);
    for (size_t k = 0; k < count; k++)
        for (size_t t = 0; images[k]->solid && t < images[k]->solid->tethers.count; t++)
            mixture_add_tether(mixture, images[k], &images[k]->solid->tethers.items[t], sheet);
    for (enum axis axis = X; axis < AXES && mixture->keeps_tractions; axis++)
        sheet_copy(sheet, sheet->traction[axis], mixture->traction[axis]);
    band->mass = band_mass(mixture, sheet->band);
    band->swelling = mixture->conserves_area ? mixture_find_swelling(mixture, sheet->band) : 0;
}

struct blending {
    const struct mixture *mixture;
    sheet_job *use;
    const void *context;
};

static void blend_bands(const void *context, struct piece bands)
{
    const struct blending *blending = context;
    const struct mixture *mixture = blending->mixture;
    FOR_EACH_IN (band, bands) {
        clear_band(mixture, band);
        const struct sheet sheet =
            sheet_create(mixture->grid, &mixture->region, band, bands.scratch);
        blend_band(mixture, &sheet);
        if (blending->use)
            blending->use(blending->context, &sheet);
    }
}

struct fault mixture_blend(struct mixture *mixture, const struct team *team, sheet_job *use,
                           const void *context)
{
    if (!sort_into_bands(mixture))
        return (struct fault){.kind = NO_MEMORY};
    team_loop(team, mixture->region.bands, 1, blend_bands,
              &(struct blending){mixture, use, context});

    double mass = 0;
    double swelling = 0;
    double fastest = 0;
    for (ptrdiff_t band = 0; band < mixture->region.bands; band++) {
        if (mixture->bands[band].fault.kind != NO_FAULT)
            return mixture->bands[band].fault;
        mass += mixture->bands[band].mass;
        swelling += mixture->bands[band].swelling;
        fastest = fmax(fastest, mixture->bands[band].wave_speed_squared);
    }
    const double cells = (double)(mixture->grid->cells[X] * mixture->grid->cells[Y]);
    mixture->mean_density = mixture->fluid_density + mass / cells;
    mixture->mean_swelling = swelling / cells;
    mixture->wave_speed = sqrt(fastest);
    return (struct fault){.kind = NO_FAULT};
}
