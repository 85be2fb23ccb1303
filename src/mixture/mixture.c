/* Assembly of the mixture, band by band.  One thread makes a whole band, taking its bodies in a
 * fixed order, so the sums are the same on any number of threads. */

#include "mixture/scheme.h"

#include <stdlib.h>

bool mixture_create(struct mixture *mixture)
{
    double **const fields[] = {
        &mixture->excess,         &mixture->swelling,       &mixture->solid_cells,
        &mixture->contrast[X],    &mixture->contrast[Y],    &mixture->damping[X],
        &mixture->damping[Y],     &mixture->traction[X][X], &mixture->traction[X][Y],
        &mixture->traction[Y][X], &mixture->traction[Y][Y], &mixture->absorbed};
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
    free(mixture->solids.items);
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

bool images_repel(const struct image *a, const struct image *b)
{
    if (!a->solid)
        SWAP(a, b);
    for (size_t k = 0; a->solid && k < a->solid->clamps.count; k++)
        if (a->solid->clamps.items[k] == b->window)
            return false;
    return a->solid != NULL;
}

static int leftmost_first(const void *a, const void *b)
{
    const struct image *p = *(const struct image *const *)a;
    const struct image *q = *(const struct image *const *)b;
    if (p->box.low[X] != q->box.low[X])
        return p->box.low[X] < q->box.low[X] ? -1 : 1;
    return (p > q) - (p < q);
}

static bool sort_into_bands(struct mixture *mixture)
{
    for (ptrdiff_t band = 0; band < mixture->region.bands; band++)
        mixture->bands[band].images.count = 0;
    mixture->solids.count = 0;
    for (size_t k = 0; k < mixture->images.count; k++) {
        const struct image *image = &mixture->images.items[k];
        const bool first = image->solid && (k == 0 || image[-1].solid != image->solid);
        if (first && !LIST_APPEND(&mixture->solids, image->solid))
            return false;
        for (ptrdiff_t band = image->box.low[Y] / BLOCK; band * BLOCK < image->box.high[Y]; band++)
            if (!LIST_APPEND(&mixture->bands[band].images, image))
                return false;
    }
    for (struct band *band = mixture->bands; band < mixture->bands + mixture->region.bands; band++)
        if (band->images.count > 1)
            qsort(band->images.items, band->images.count, sizeof(void *), leftmost_first);
    return true;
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

struct blending {
    const struct mixture *mixture;
    const struct blend *blend;
};

static void blend_bands(const void *context, struct piece bands)
{
    const struct blending *blending = context;
    const struct mixture *mixture = blending->mixture;
    FOR_EACH_IN (index, bands) {
        struct band *band = &mixture->bands[index];
        const struct sheet sheet =
            sheet_create(mixture->grid, &mixture->region, index, bands.scratch);
        band->wave_speed_squared = band->swelling = 0;
        band->fault.kind = NO_FAULT;
        mixture->scheme->blend_band(mixture, blending->blend, &sheet);
        band->mass = band_mass(mixture, index);
        if (blending->blend->use)
            blending->blend->use(blending->blend->context, &sheet);
    }
}

struct fault mixture_blend(struct mixture *mixture, const struct blend *blend)
{
    if (!sort_into_bands(mixture))
        return (struct fault){.kind = NO_MEMORY};
    const struct scheme *scheme = mixture->scheme;
    const struct fault fault = scheme->prepare_blend ? scheme->prepare_blend(mixture, blend)
                                                     : (struct fault){.kind = NO_FAULT};
    if (fault.kind != NO_FAULT)
        return fault;
    team_loop(blend->flow->team, mixture->region.bands, 1, blend_bands,
              &(struct blending){mixture, blend});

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
