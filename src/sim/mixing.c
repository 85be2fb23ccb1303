/* Mixing the bodies of a simulation onto its grid. */

#include "sim/sim.h"

bool sim_list_images(const struct sim *sim, bool next, double distance, image_list *images)
{
    bool listed = true;
    images->count = 0;
    for (size_t k = 0; k < sim->solids.count && listed; k++) {
        const struct solid *solid = sim->solids.items[k];
        const struct solid_state *state = next ? &solid->next : &solid->now;
        const struct image body = {.window = &state->window, .solid = solid};
        listed = state->gone || add_images(images, &sim->grid, body, solid->spans, distance);
    }
    for (size_t k = 0; k < sim->obstacles.count && listed; k++) {
        const struct obstacle *obstacle = sim->obstacles.items[k];
        const struct image body = {.window = &obstacle->window};
        listed = add_images(images, &sim->grid, body, obstacle->spans, distance);
    }
    return listed;
}

struct fault sim_blend(struct sim *sim, bool next, sheet_job *use, const void *context)
{
    struct mixture *mixture = &sim->mixture;
    const double reach = mixture_reach(mixture);
    const bool whole[AXES] = {true, true};
    bool listed = sim_list_images(sim, next, reach, &mixture->images);
    for (enum side side = LEFT; side < SIDES && listed && sim->solids.count > 0; side++) {
        const struct image wall = {.window = &sim->walls[side], .is_wall = true};
        listed = walls_open(next ? &sim->flow.next_walls : &sim->flow.walls, &sim->grid, side) ||
                 add_images(&mixture->images, &sim->grid, wall, whole, reach);
    }
    return listed ? mixture_blend(mixture, &sim->team, use, context)
                  : (struct fault){.kind = NO_MEMORY};
}

static void carry_force(const void *context, const struct sheet *sheet)
{
    sheet_copy(sheet, sheet->force, ((const struct coupling *)context)->carried);
}

struct fault sim_mix(struct sim *sim)
{
    const struct fault fault = sim_blend(sim, false, carry_force, &sim->coupling);
    sim->mixed = fault.kind == NO_FAULT;
    sim->accelerated = false;
    return fault;
}

bool sim_keep_tractions(struct sim *sim)
{
    if (!sim->mixture.keeps_tractions) {
        sim->mixture.keeps_tractions = true;
        sim->mixture.keeps_tractions = sim_blend(sim, false, NULL, NULL).kind != NO_MEMORY;
    }
    return sim->mixture.keeps_tractions;
}
