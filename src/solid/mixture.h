/* What all the bodies together add to the plain fluid, on the grid.
 *
 * Solid k fills the fraction f_k = 1 - H(phi_k) of a point.  Each property is the fluid's plus the
 * sum of f_k times the solid's difference from it, divided by the sum of the f_k where that is more
 * than 1.  Contact stress is added to the result.  Every field is zero outside the region. */

#ifndef REFMAP_SOLID_MIXTURE_H
#define REFMAP_SOLID_MIXTURE_H

#include "solid/solid.h"

/* A body as it appears in one place on the grid.  Near a periodic side it appears in several. */
struct image {
    const struct window *window;
    const struct solid *solid; /* NULL for an obstacle or a wall */
    bool is_wall;
    ptrdiff_t shift[AXES]; /* from an index of the grid to one of the window */
    struct box box;        /* the part of the grid that it may affect */
};

INLINE ptrdiff_t image_index(const struct image *image, ptrdiff_t i, ptrdiff_t j)
{
    return window_index(image->window, i + image->shift[X], j + image->shift[Y]);
}

typedef LIST(struct image) image_list;

/* One band of the grid: the images in it from left to right, and what was found there. */
struct band {
    LIST(const struct image *) images;
    double mass, swelling, wave_speed_squared;
    struct fault fault;
};

struct mixture {
    const struct grid *grid;
    const struct blur *blur;
    double fluid_density, fluid_viscosity;
    bool conserves_area;

    struct region region;
    /* On the edges that face along each axis: */
    double *traction[AXES][AXES]; /* elastic and contact stress, by axis and then component */
    double *contrast[AXES];       /* viscosity less the fluid's */
    double *damping[AXES];        /* that, plus the extra viscosity */
    /* In cells: */
    double *excess;       /* density less the fluid's */
    double *pull[AXES];   /* acceleration by tethers */
    struct region pulled; /* where that is not zero */
    double *swelling;     /* if area is conserved; undefined outside the region */

    double mean_density, mean_swelling;
    double wave_speed; /* of the fastest shear wave */

    image_list images;
    struct band *bands;
    void *memory;
};

/* Completes a zeroed mixture whose first five members are set.  Free it even if this fails. */
bool mixture_create(struct mixture *mixture);
void mixture_free(struct mixture *mixture);

/* Adds the images of a body to a list.  They cover the cells within DISTANCE of it. */
bool add_images(image_list *images, const struct grid *grid, struct image body,
                const bool spans[AXES], double distance);

/* How far from a body the fields of cells and of their edges can be other than zero. */
INLINE double mixture_reach(const struct mixture *mixture)
{
    return mixture->blur->half_width + 0.6 * grid_coarsest(mixture->grid);
}

/* Makes the fields from mixture->images. */
struct fault mixture_blend(struct mixture *mixture, const struct team *team);

/* For mixture_blend: adds the solid of an image to the fields within BOX, and marks its blocks. */
void mixture_add_body(struct mixture *mixture, const struct image *image, struct box box,
                      struct band *band);

/* For mixture_add_body: adds the pull of one of the solid's tethers. */
void mixture_add_tether(const struct mixture *mixture, const struct image *image,
                        const struct tether *tether, struct box box);

/* For mixture_blend: renormalises where solids overlap in a band, and adds contact stress. */
void mixture_add_contacts(struct mixture *mixture, ptrdiff_t band, bool *scratch);

/* For mixture_blend: fills the swelling in a band of the finished region, and returns its sum. */
double mixture_find_swelling(const struct mixture *mixture, ptrdiff_t index);

/* The part of an image's box in a band, starting at a whole vec. */
INLINE struct box box_in_band(struct box box, ptrdiff_t band)
{
    box.low[X] -= box.low[X] % LANES;
    box.low[Y] = index_max(box.low[Y], band * BLOCK);
    box.high[Y] = index_min(box.high[Y], (band + 1) * BLOCK);
    return box;
}

#endif
