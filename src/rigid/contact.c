/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "rigid/contact.h"

/* In cells: the gap from which contacts are listed; that at which bodies stop; and that below which
 * they are eased apart.  One that is pressed against something is eased back to the whole gap. */
static const double SIGHT = 3.5;
static const double GAP = 1;
static const double LEAST_GAP = 0.5;

static const double NEAREST = 1.5; /* how far along an outline a point may be from the least gap */

static const double BRAKING_STEPS = 2; /* in which a body may cover what is left of a gap */
static const double EASING_STEPS = 10;
static const double SETTLED = 1e-3; /* a change of impulse, over the greatest */

/* Most sweeps take only the contacts that bear a force. */
enum { MOST_SWEEPS = 200, WHOLE_EVERY = 5 };

/* A point of the first body's outline, near the second. */
struct meeting {
    struct rigid *bodies[2];
    const struct outline_point *point;
    struct point on[2];  /* where it is, in the period of each */
    struct point normal; /* the second's */
    double gap;
};

/* Only the points about a least gap count, and each pushes through its centre of curvature.  Or a
 * disc would be a polygon, and could neither roll nor slide.  False if memory is short. */
static bool add_contact(contact_list *contacts, struct meeting m, double h)
{
    const struct point own = pose_turn(&m.bodies[0]->pose, m.point->normal);
    const double slope = own.at[X] * m.normal.at[Y] - own.at[Y] * m.normal.at[X];
    if (isfinite(m.point->radius) && m.point->radius * fabs(slope) < NEAREST * h) {
        for (enum axis c = X; c < AXES; c++)
            m.on[0].at[c] -= m.point->radius * own.at[c];
    } else if (m.gap > (GAP + LEAST_GAP) / 2 * h) {
        return true;
    }
    struct contact contact = {.bodies = {m.bodies[0], m.bodies[1]}, .gap = m.gap};
    for (int k = 0; k < 2 && m.bodies[k]; k++)
        contact.rows[k] = triple_times(
            k ? -1 : 1, force_at(m.normal, point_minus(m.on[k], m.bodies[k]->pose.to)));
    return LIST_APPEND(contacts, contact);
}

struct fault contact_with_sides(contact_list *contacts, const struct obstacle *obstacle,
                                const struct grid *grid)
{
    struct rigid *rigid = obstacle->rigid;
    const double h = grid_coarsest(grid);
    const struct point centroid = pose_apply(&rigid->pose, rigid->centroid);
    for (enum side side = LEFT; side < SIDES; side++) {
        const enum axis axis = side_axis(side);
        if (grid->sides[side] == PERIODIC || grid->sides[side] == OUTFLOW || rigid->slides[side] ||
            depth_in_domain(grid, side, centroid) > rigid->radius + SIGHT * h)
            continue;
        struct point normal = {{0, 0}};
        normal.at[axis] = side_is_high(side) ? -1 : 1;
        FOR_EACH_ITEM (reference, &rigid->outline) {
            const struct point point = pose_apply(&rigid->pose, reference->place);
            const double gap = depth_in_domain(grid, side, point);
            if (gap < -OVERLAP * h)
                return (struct fault){GROUNDED, obstacle->number, point};
            if (gap < SIGHT * h &&
                !add_contact(
                    contacts,
                    (struct meeting){{rigid, NULL}, reference, {point, point}, normal, gap}, h))
                return (struct fault){.kind = NO_MEMORY};
        }
    }
    return (struct fault){.kind = NO_FAULT};
}

/* The contacts of the outline of image A with image B. */
static struct fault contact_of_outline(contact_list *contacts, const struct image *a,
                                       const struct image *b, const struct grid *grid)
{
    const struct obstacle *own = obstacle_of(a->window);
    const struct obstacle *other = obstacle_of(b->window);
    const double h = grid_coarsest(grid);
    FOR_EACH_ITEM (reference, &own->rigid->outline) {
        struct point on[2];
        on[0] = on[1] = pose_apply(&own->rigid->pose, reference->place);
        for (enum axis c = X; c < AXES; c++)
            on[1].at[c] += (double)(b->shift[c] - a->shift[c]) * grid->spacing[c];
        const double gap = rigid_distance(other, grid, on[1]);
        if (gap < -OVERLAP * h)
            return (struct fault){COLLIDED, own->moves ? own->number : other->number, on[0]};
        if (gap < SIGHT * h && !add_contact(contacts,
                                            (struct meeting){{own->rigid, other->rigid},
                                                             reference,
                                                             {on[0], on[1]},
                                                             rigid_normal(other, grid, on[1]),
                                                             gap},
                                            h))
            return (struct fault){.kind = NO_MEMORY};
    }
    return (struct fault){.kind = NO_FAULT};
}

struct fault contact_between(contact_list *contacts, const struct image *a, const struct image *b,
                             const struct grid *grid)
{
    if (a->solid || b->solid || a->is_wall || b->is_wall || a->window == b->window ||
        !(obstacle_of(a->window)->moves || obstacle_of(b->window)->moves) ||
        box_is_empty(box_overlap(a->box, b->box)))
        return (struct fault){.kind = NO_FAULT};
    const struct fault fault = contact_of_outline(contacts, a, b, grid);
    return fault.kind == NO_FAULT ? contact_of_outline(contacts, b, a, grid) : fault;
}

struct fault contact_in_mixture(contact_list *contacts, const struct mixture *mixture)
{
    struct fault fault = {.kind = NO_FAULT};
    for (ptrdiff_t slab = 0; slab < mixture->region.slabs; slab++) {
        const struct image *const *images = mixture->slabs[slab].images.items;
        const size_t count = mixture->slabs[slab].images.count;
        for (size_t a = 0; a < count; a++)
            for (size_t b = a + 1; b < count && images[b]->box.low[X] < images[a]->box.high[X]; b++)
                if (fault.kind == NO_FAULT &&
                    index_max(images[a]->box.low[Y], images[b]->box.low[Y]) / BLOCK == slab)
                    fault = contact_between(contacts, images[a], images[b], mixture->grid);
    }
    return fault;
}

/* Sets a body's mobility, and foretells the velocity that it would reach without contact.  Too
 * great an added mass would be unstable, so it is that of an ellipse moving lengthwise. */
static void foresee(struct rigid *rigid, double fluid_density, double usual)
{
    struct equations *e = &rigid->equations;
    const double area = rigid->figure.mass;
    struct inertia added = {0};
    inertia_add(&added,
                fluid_density * area * fmin(area / (M_PI * rigid->radius * rigid->radius), 1),
                pose_turn(&rigid->pose, point_minus(rigid->centroid, rigid->pivot)));
    e->mobility = rigid_mobility(rigid, matrix_plus(e->resistance, inertia_matrix(added)));
    const struct triple unhindered =
        triple_plus(rigid->now.acceleration, -1, matrix_times(&e->mobility, rigid->now.contact));
    FOR_EACH_FREEDOM (k)
        e->foretold.at[k] = rigid_responds(rigid, k)
                                ? rigid->now.velocity.at[k] + usual * unhindered.at[k]
                                : rigid->next.velocity.at[k];
}

/* A contact that the mounts bear almost alone is given no mobility, and then no force. */
static void find_mobility(struct contact *contact, double fluid_density)
{
    double unmounted = 0;
    for (int k = 0; k < 2 && contact->bodies[k]; k++) {
        const struct rigid *rigid = contact->bodies[k];
        contact->response[k] = matrix_times(&rigid->equations.mobility, contact->rows[k]);
        const double own = triple_dot(contact->rows[k], contact->response[k]);
        contact->mobility += own;
        unmounted += own > 0 ? 1 / ((rigid->density + fluid_density) * rigid->figure.mass) : 0;
    }
    contact->mobility = contact->mobility > 1e-3 * unmounted ? contact->mobility : 0;
}

/* Returns the change of the contact's impulse. */
static double relax(struct contact *contact)
{
    double shortfall = contact->parting;
    for (int k = 0; k < 2 && contact->bodies[k]; k++)
        shortfall -= triple_dot(contact->rows[k], contact->bodies[k]->equations.foretold);
    if (contact->mobility == 0 || (shortfall <= 0 && contact->impulse == 0))
        return 0;
    const double change = clamp(shortfall / contact->mobility, -contact->impulse, INFINITY);
    contact->impulse += change;
    for (int k = 0; k < 2 && contact->bodies[k]; k++) {
        struct triple *velocity = &contact->bodies[k]->equations.foretold;
        *velocity = triple_plus(*velocity, change, contact->response[k]);
    }
    return fabs(change);
}

void contact_resolve(const contact_list *contacts, const struct grid *grid, double fluid_density,
                     double usual)
{
    FOR_EACH_ITEM (contact, contacts) {
        const struct triple pressed = contact->bodies[0]->now.contact;
        for (int k = 0; k < 2 && contact->bodies[k]; k++)
            if (contact == contacts->items || contact[-1].bodies[k] != contact->bodies[k])
                foresee(contact->bodies[k], fluid_density, usual);
        find_mobility(contact, fluid_density);
        const double h = grid_coarsest(grid);
        const double least = triple_dot(pressed, pressed) > 0 ? GAP : LEAST_GAP;
        contact->parting = (fmax(least * h - contact->gap, 0) / EASING_STEPS -
                            fmax(contact->gap - GAP * h, 0) / BRAKING_STEPS) /
                           usual;
    }
    bool settled = false;
    for (int sweep = 0; sweep < MOST_SWEEPS && !settled; sweep++) {
        const bool whole = sweep % WHOLE_EVERY == 0;
        double change = 0;
        double greatest = 0;
        FOR_EACH_ITEM (contact, contacts) {
            if (!whole && contact->impulse == 0)
                continue;
            const double own = relax(contact) * contact->mobility;
            const double effect = contact->impulse * contact->mobility;
            change = own > change ? own : change;
            greatest = effect > greatest ? effect : greatest;
        }
        settled = whole && change <= SETTLED * greatest;
    }
    FOR_EACH_ITEM (contact, contacts) {
        double radius = INFINITY;
        for (int k = 0; k < 2 && contact->bodies[k]; k++) {
            radius = fmin(radius, contact->bodies[k]->radius);
            struct triple *force = &contact->bodies[k]->next.contact;
            *force = triple_plus(*force, contact->impulse / usual, contact->rows[k]);
        }
        /* About the resistance of the fluid under a disc that is a cell from a wall. */
        contact->dashpot = contact->impulse > 0 ? 4 * pow(radius / grid_coarsest(grid), 2) : 0;
    }
}
