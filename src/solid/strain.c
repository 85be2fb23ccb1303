/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "solid/strain.h"

vec solid_localise(const struct solid *solid, const struct vec2 *xi, mask wanted, struct tensor *f)
{
    const struct vec2 folded = solid_folds(solid, *xi, wanted);
    for (size_t k = 0; k < solid->actuators.count; k++) {
        const struct actuator *actuator = &solid->actuators.items[k];
        const vec weight = region_weight(solid, &actuator->region, xi, wanted);
        if (any(less(splat(0), weight)))
            actuator_apply(actuator, &folded, weight, f);
    }
    if (!solid->grading)
        return splat(1);
    const struct squares squares = lattice_squares(&solid->shape.coarse, folded);
    return choose(wanted, bilinears(solid->grading, &squares), splat(1));
}
