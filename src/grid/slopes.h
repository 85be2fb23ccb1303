/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Limited slopes of the two components of a vector field W, found in passing along an axis.  A
 * fourth-order slope draws on the second-order ones beside it, so each is used three times.
 *
 * The slopes are Colella's (1985): equations (A 1) to (A 4) in the preprint of Rycroft et al.
 * (2020), whose last has the divisor 3 where 6 is right. */

#ifndef REFMAP_GRID_SLOPES_H
#define REFMAP_GRID_SLOPES_H

#include "grid/grid.h"

/* The most that half a slope may be if it is to make no new extremum: the lesser of the one-sided
 * differences, or zero if they differ in sign.  What it limits must have their sign. */
#if LANES == 8 /* which has an instruction for the lesser magnitude */
struct slope_limit {
    vec most;
};

INLINE struct slope_limit slope_limit(vec behind, vec ahead)
{
    return (struct slope_limit){keep(less(splat(0), behind * ahead), min_magnitude(behind, ahead))};
}

INLINE vec limited(struct slope_limit limit, vec half)
{
    return min_magnitude(limit.most, half);
}
#else
struct slope_limit {
    vec low, high;
};

INLINE struct slope_limit slope_limit(vec behind, vec ahead)
{
    return (struct slope_limit){vmin(vmax(behind, ahead), splat(0)),
                                vmax(vmin(behind, ahead), splat(0))};
}

INLINE vec limited(struct slope_limit limit, vec half)
{
    return vmin(vmax(half, limit.low), limit.high);
}
#endif

/* What a cell and its two neighbours along an axis tell of its slope. */
struct trend {
    vec central; /* half the centred slope, per cell */
    struct slope_limit limit;
};

INLINE struct trend trend(const double *a, ptrdiff_t step)
{
    const vec behind = load(a) - load(a - step);
    const vec ahead = load(a + step) - load(a);
    return (struct trend){0.25 * (behind + ahead), slope_limit(behind, ahead)};
}

/* Half the second-order limited slope, per cell. */
INLINE vec half_slope2(struct trend t)
{
    return limited(t.limit, t.central);
}

/* Half of Colella's (1985) fourth-order limited slope, from the half_slope2 of the neighbours:
 * slope = (4 (a[+1] - a[-1]) - slope2[+1] - slope2[-1]) / 6. */
INLINE vec half_slope4(struct trend t, vec behind, vec ahead)
{
    const double sixth = 1.0 / 6;
    const vec partial = minus_product(8 * sixth * t.central, sixth, behind);
    return limited(t.limit, minus_product(partial, sixth, ahead));
}

/* What is kept of the way so far. */
struct slopes {
    struct vec2 last;        /* half the second-order slope of the last vec of cells */
    struct trend next[AXES]; /* of the vec that comes next */
};

/* Starts before the vec at index AT, along an axis whose neighbours are STEP apart. */
INLINE struct slopes start_slopes(double *const w[AXES], ptrdiff_t at, ptrdiff_t step)
{
    struct slopes slopes;
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        const vec behind = half_slope2(trend(w[c] + at - step, step));
        slopes.last.at[c] = step == 1 ? following(behind, behind) : behind;
        slopes.next[c] = trend(w[c] + at, step);
    }
    return slopes;
}

/* These return half the fourth-order slopes of the next vec, which is at index AT, and move on. */
INLINE struct vec2 next_slopes_along_y(struct slopes *slopes, double *const w[AXES], ptrdiff_t at,
                                       ptrdiff_t stride)
{
    struct vec2 half;
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        const struct trend here = slopes->next[c];
        const struct trend above = trend(w[c] + at + stride, stride);
        half.at[c] = half_slope4(here, slopes->last.at[c], half_slope2(above));
        slopes->last.at[c] = half_slope2(here);
        slopes->next[c] = above;
    }
    return half;
}

INLINE struct vec2 next_slopes_along_x(struct slopes *slopes, double *const w[AXES], ptrdiff_t at)
{
    struct vec2 half;
    UNROLL
    for (enum axis c = X; c < AXES; c++) {
        const struct trend here = slopes->next[c];
        slopes->next[c] = trend(w[c] + at + LANES, 1);
        half.at[c] = half_slope4(here, preceding(slopes->last.at[c], half_slope2(here)),
                                 following(half_slope2(here), half_slope2(slopes->next[c])));
        slopes->last.at[c] = half_slope2(here);
    }
    return half;
}

#endif
