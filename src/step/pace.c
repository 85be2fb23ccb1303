/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Steps that are cut short to land on a time.
 *
 * A step leaves a little divergence, and a little velocity in obstacles, in proportion to its
 * length, and the next step removes both.  A shorter one would need too great a pressure and force
 * for that, without bound, and would hand them on.  So it removes only its share, and the clock
 * keeps the usual length in place of the earlier step's. */

#include "step/pace.h"

#include "step/limits.h"

static const double SHORT = 0.9;          /* of the usual length */
static const double SHORT_AT_FIRST = 0.5; /* of the planned length, when there is no usual one */
static const double FADING = 1.0 / 16;    /* of a short step, by which the usual length falls */
static const double EVENTFUL = 0.01;      /* a relative change of speed in one step */

double usual_step(const struct clock *clock)
{
    return fmax(clock->last_dt, clock->earlier_dt);
}

void pace_begin(struct sim *sim, double dt)
{
    const bool first = sim->clock.steps == 0;
    const double usual = fmin(sim_plan(sim, true).dt, first ? INFINITY : usual_step(&sim->clock));
    sim->pace.usual = dt < (first ? SHORT_AT_FIRST : SHORT) * usual ? usual : dt;
    sim->pace.residual_share = 1 - dt / sim->pace.usual;
}

void pace_end(struct sim *sim, double dt)
{
    /* A step in which much happens is not short, whatever the limits would have allowed. */
    const struct flow *flow = &sim->flow;
    const double speed = flow->speed[X] + flow->speed[Y];
    const double change = fabs(flow->next_speed[X] + flow->next_speed[Y] - speed);
    const bool sliver = sim->pace.residual_share > 0 && change <= EVENTFUL * speed;
    sim->clock.earlier_dt = sliver ? sim->pace.usual - FADING * dt : sim->clock.last_dt;
    sim->clock.last_dt = dt;
}
