/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Which bodies are near each solid, and what they have felt from it. */

#include "sharp/body.h"

static bool introduce(const struct image *self, const struct image *other)
{
    return !self->solid || LIST_APPEND(&body_of(self->solid)->neighbours,
                                       (struct neighbour){self, other, other->window, {{0, 0}, 0}});
}

bool sharp_find_neighbours(const struct mixture *mixture)
{
    for (size_t k = 0; k < mixture->images.count; k++)
        if (mixture->images.items[k].solid)
            body_of(mixture->images.items[k].solid)->neighbours.count = 0;
    for (ptrdiff_t slab = 0; slab < mixture->region.slabs; slab++) {
        const struct image *const *images = mixture->slabs[slab].images.items;
        const size_t count = mixture->slabs[slab].images.count;
        for (size_t a = 0; a < count; a++)
            for (size_t b = a + 1; b < count && images[b]->box.low[X] < images[a]->box.high[X]; b++)
                if (index_max(images[a]->box.low[Y], images[b]->box.low[Y]) / BLOCK == slab &&
                    !box_is_empty(box_overlap(images[a]->box, images[b]->box)) &&
                    images_repel(images[a], images[b]) &&
                    !(introduce(images[a], images[b]) && introduce(images[b], images[a])))
                    return false;
    }
    return true;
}

struct load sharp_contact_load(const struct mixture *mixture, const struct window *rigid)
{
    struct load load = {{0, 0}, 0};
    for (size_t k = 0; k < mixture->solids.count; k++) {
        const struct body *body = body_of(mixture->solids.items[k]);
        for (size_t n = 0; n < body->neighbours.count; n++)
            if (body->neighbours.items[n].window == rigid)
                load = load_plus(load, 1, body->neighbours.items[n].load);
    }
    return load;
}
