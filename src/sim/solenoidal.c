/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sim/solenoidal.h"

#include "sim/chambers.h"
#include "sim/coupling.h"
#include "sim/describe.h"
#include "sim/holding.h"
#include "step/runaway.h"

enum { OBSTACLE_SWEEPS = 12 }; /* of stopping and projecting, to start a flow round obstacles */

static struct fault make_solenoidal(struct sim *sim)
{
    struct flow *flow = &sim->flow;
    const struct density_map density = describe_density(sim);
    if (!hold_reserve(sim) ||
        !flow_reserve(flow, &(struct flow_step){.nodal = density.region ? ROUND_OFF : ONE_SOLVE}))
        return (struct fault){.kind = NO_MEMORY};
    coupling_accelerate(sim); /* for excess_beta */
    cache_forget_acceleration(&sim->cache);
    walls_copy(&flow->next_walls, &flow->walls);
    const struct fault fault = chambers_balance(sim);
    if (fault.kind != NO_FAULT)
        return fault;
    walls_copy(&flow->walls, &flow->next_walls);
    for (int sweep = 0; sweep < (sim->obstacles.count > 0 ? OBSTACLE_SWEEPS : 1); sweep++) {
        if (!hold_state(sim, &density, sweep + 1 == OBSTACLE_SWEEPS))
            return fastest_cell(sim, NOT_CONVERGED);
    }
    sim->clock.solenoidal = true;
    return (struct fault){.kind = NO_FAULT};
}

struct request {
    struct sim *sim;
    struct fault fault;
};

static void run_request(void *context)
{
    struct request *request = context;
    request->fault = make_solenoidal(request->sim);
}

struct fault sim_make_solenoidal(struct sim *sim)
{
    struct request request = {.sim = sim};
    team_gather(&sim->team, run_request, &request);
    return request.fault;
}
