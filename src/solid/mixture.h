/* What all the bodies together add to the plain fluid, on the grid.
 *
 * Solid k fills the fraction f_k = 1 - H(phi_k) of a point.  Each property is the fluid's plus the
 * sum of f_k times the solid's difference from it, divided by the sum of the f_k where that is more
 * than 1.  Contact stress is added to the result.  Every field is zero outside the region. */

#ifndef REFMAP_SOLID_MIXTURE_H
#define REFMAP_SOLID_MIXTURE_H

#include "solid/sheet.h"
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
    double *contrast[AXES]; /* viscosity less the fluid's */
    double *damping[AXES];  /* that, plus the extra viscosity */
    /* In cells: */
    double *excess;   /* density less the fluid's */
    double *swelling; /* if area is conserved; undefined outside the region */

    /* A copy of the sheets' tractions, kept only on demand; undefined outside the region. */
    bool keeps_tractions;
    double *traction[AXES][AXES];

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

/* What is done with a finished sheet, whose force includes the pull of tethers. */
typedef void sheet_job(const void *context, const struct sheet *sheet);

/* Makes the fields from mixture->images, and hands each band's sheet to USE unless that is NULL. */
struct fault mixture_blend(struct mixture *mixture, const struct team *team, sheet_job *use,
                           const void *context);

/* For mixture_blend: adds the body of an image to the fields and to a sheet. */
void mixture_add_body(const struct mixture *mixture, const struct image *image,
                      const struct sheet *sheet);

/* For mixture_blend: renormalises where solids overlap, and adds contact stress. */
void mixture_add_contacts(const struct mixture *mixture, const struct sheet *sheet);

/* For mixture_blend: adds the pull of one of a solid's tethers to the force. */
void mixture_add_tether(const struct mixture *mixture, const struct image *image,
                        const struct tether *tether, const struct sheet *sheet);

/* For mixture_blend: fills the swelling in a band of the finished region, and returns its sum. */
double mixture_find_swelling(const struct mixture *mixture, ptrdiff_t index);

#endif
