/* Assembly of the mixture, band by band.  One thread makes a whole band, taking its bodies in a
 * fixed order, so the sums are the same on any number of threads. */

#include "solid/mixture.h"

#include <stdlib.h>
#include <string.h>

#define BLENDED_FIELDS(m)                                                                          \
    &(m)->traction[X][X], &(m)->traction[X][Y], &(m)->traction[Y][X], &(m)->traction[Y][Y],        \
        &(m)->contrast[X], &(m)->contrast[Y], &(m)->damping[X], &(m)->damping[Y], &(m)->excess

bool mixture_create(struct mixture *mixture)
{
    double **const fields[] = {BLENDED_FIELDS(mixture), &mixture->pull[X], &mixture->pull[Y],
                               &mixture->swelling};
    mixture->mean_density = mixture->fluid_density;
    mixture->memory = fields_allocate(mixture->grid, SPARSE, LENGTH(fields), fields);
    if (!mixture->memory || !region_create(&mixture->region, mixture->grid) ||
        !region_create(&mixture->pulled, mixture->grid))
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
    region_free(&mixture->pulled);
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

/* Going through all the fields at once keeps many more lines on their way from memory than clearing
 * one after another does. */
INLINE void clear_vec(double **const fields[], size_t count, ptrdiff_t at, ptrdiff_t stride)
{
    UNROLL
    for (size_t k = 0; k < count; k++) {
        claim(*fields[k] + at + 2 * stride);
        store(*fields[k] + at, splat(0));
    }
}

/* Zeroes COUNT fields in a band of a region, and takes that band out of it. */
INLINE void clear_band(const struct grid *grid, const struct region *region, ptrdiff_t band,
                       double **const fields[], size_t count)
{
    const ptrdiff_t stride = grid->stride;
    const ptrdiff_t end = index_min((band + 1) * BLOCK, grid->cells[Y] + 1);
    FOR_EACH_RUN (run, region, band)
        for (ptrdiff_t j = band * BLOCK; j < end; j++)
            for (ptrdiff_t i = run->low; i < run->high; i += LANES)
                clear_vec(fields, count, i + j * stride, stride);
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

static void blend_band(struct mixture *mixture, ptrdiff_t index, double *scratch)
{
    struct band *band = &mixture->bands[index];
    double **const blended[] = {BLENDED_FIELDS(mixture)};
    double **const pulls[] = {&mixture->pull[X], &mixture->pull[Y]};
    clear_band(mixture->grid, &mixture->region, index, blended, LENGTH(blended));
    clear_band(mixture->grid, &mixture->pulled, index, pulls, LENGTH(pulls));
    band->wave_speed_squared = 0;
    band->fault.kind = NO_FAULT;
    if (band->images.count > 1)
        qsort(band->images.items, band->images.count, sizeof(void *), leftmost_first);
    for (size_t k = 0; k < band->images.count; k++) {
        const struct image *image = band->images.items[k];
        if (!image->is_wall)
            mixture_add_body(mixture, image, box_in_band(image->box, index), band);
    }
    if (band->images.count > 1)
        mixture_add_contacts(mixture, index, (bool *)scratch);
    region_index(&mixture->region, index);
    region_index(&mixture->pulled, index);
    band->mass = band_mass(mixture, index);
    band->swelling = mixture->conserves_area ? mixture_find_swelling(mixture, index) : 0;
}

static void blend_bands(const void *context, struct piece bands)
{
    FOR_EACH_IN (band, bands)
        blend_band(*(struct mixture *const *)context, band, bands.scratch);
}

struct fault mixture_blend(struct mixture *mixture, const struct team *team)
{
    if (!sort_into_bands(mixture))
        return (struct fault){.kind = NO_MEMORY};
    team_loop(team, mixture->region.bands, 1, blend_bands, &mixture);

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
