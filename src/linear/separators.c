/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "linear/separators.h"

void separators_factor(const struct separators *system, ptrdiff_t k, mask regular)
{
    const ptrdiff_t width = system->width;
    const ptrdiff_t last = (system->count - 1) * width + k;
    vec to_last = load(system->next + last);
    vec last_diagonal = load(system->pivot + last) + (last == k ? 2 * to_last : splat(0));
    for (ptrdiff_t at = k; at < last; at += width) {
        vec to_next = load(system->next + at);
        if (at + width == last) {
            to_last += to_next;
            to_next = splat(0);
        }
        const vec inverse = 1 / load(system->pivot + at);
        const vec last_multiplier = significant(to_last * inverse);
        store(system->pivot + at, inverse);
        store(system->next + at, significant(to_next * inverse));
        store(system->last + at, last_multiplier);
        accumulate(system->pivot + at + width, -to_next * to_next * inverse);
        last_diagonal -= to_last * last_multiplier;
        to_last = -to_next * last_multiplier;
    }
    store(system->pivot + last, keep(regular, 1 / last_diagonal));
}

void separators_solve(const struct separators *system, double *field, ptrdiff_t first,
                      ptrdiff_t end)
{
    const struct separators t = *system;
    const ptrdiff_t last = t.count - 1;
    double *x_last = field + t.start[last];
    for (ptrdiff_t s = 0; s < last; s++) {
        const double *x = field + t.start[s];
        double *x_next = field + t.start[s + 1];
        const double *coming = field + t.start[s + 4 < last ? s + 4 : last];
        for (ptrdiff_t k = first, at = s * t.width + k; k < end; k += LANES, at += LANES) {
            prefetch_for_write(coming + k);
            accumulate_product(x_next + k, -load(t.next + at), load(x + k));
            if (t.cyclic || s + 1 == last)
                accumulate_product(x_last + k, -load(t.last + at), load(x + k));
        }
    }
    for (ptrdiff_t k = first; k < end; k += LANES)
        store(x_last + k, load(x_last + k) * load(t.pivot + last * t.width + k));
    for (ptrdiff_t s = last - 1; s >= 0; s--) {
        double *x = field + t.start[s];
        const double *x_next = field + t.start[s + 1];
        for (ptrdiff_t k = first, at = s * t.width + k; k < end; k += LANES, at += LANES) {
            vec y = minus_product(load(x + k) * load(t.pivot + at), load(t.next + at),
                                  load(x_next + k));
            if (t.cyclic || s + 1 == last)
                y = minus_product(y, load(t.last + at), load(x_last + k));
            store(x + k, y);
        }
    }
}
