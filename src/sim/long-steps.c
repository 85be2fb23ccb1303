/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A filter keeps an energy only while it stays the same, and what it has let a solid's map stray by
 * turns into stress if it is lifted at once.  So it is part of the state: it is left alone while
 * the steps vary a little or are cut short, and it fades when they shrink for good. */

#include "sim/long-steps.h"

#include "sim/mixing.h"
#include "step/limits.h"

static const double HEADROOM = 1.1; /* a new filter's step over the usual one */
static const double SLACK = 1.4;    /* the most that this ratio stays at */
static const double FADING = 0.8;   /* of the filter's step, in one step */

static double explicit_step(const struct sim *sim)
{
    const struct plan plan = sim_explicit_plan(sim, false);
    return elastic_limit(&plan) * (1 + 1e-6);
}

struct fault widen_filter(struct sim *sim, double dt)
{
    if (dt <= sim->mixture.filter_step || dt <= explicit_step(sim) || !sim_plan(sim, true).filtered)
        return (struct fault){.kind = NO_FAULT};
    const double kept = sim->clock.filter_step; /* since the step may yet fail */
    sim->clock.filter_step = HEADROOM * dt;
    const struct fault fault = sim_mix(sim);
    sim->clock.filter_step = kept;
    return fault;
}

double next_filter_step(const struct sim *sim)
{
    const double present = sim->mixture.filter_step;
    if (present == 0)
        return 0;
    const double limit = explicit_step(sim);
    const double needed =
        sim->pace.usual > limit && sim_plan(sim, true).filtered ? sim->pace.usual : 0;
    if (present <= SLACK * needed)
        return present;
    return fmax(FADING * present > limit ? FADING * present : 0, HEADROOM * needed);
}
