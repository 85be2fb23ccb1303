/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Contact, as a repulsion between the material of two bodies.
 *
 * Its energy is the sum of a(x) b(y) V(x - y) over pairs of cells, where a and b are weights that
 * are 1 in the two bodies and V is a bump of a few cells.  So one body has the force -a grad psi in
 * the potential psi = V * b of the other.  In an incompressible solid that does what a pressure psi
 * on the surface would, but the pressure that the projection must find has no jump.  Corners need
 * no normal, momentum is conserved, and the fluid in a gap is not pushed.
 *
 * A solid's weight is zero at its surface.  The force then owes nothing to the ghosts, and does not
 * jump when a cell changes sides, which would keep a pressed surface trembling. */

#include "sharp/body.h"

/* V is in proportion to (1 - r^2 / RADIUS^2)^2, with r in cells.  Deep in a body psi is STRENGTH
 * times the lesser modulus, and on a flat solid that touches it, a fifth of that. */
static const double RADIUS = 3.9;
static const double STRENGTH = 16;
enum { REACH = 3 }; /* of V along an axis, in whole cells */

/* The weight of cells at the level PHI.  It rises over one cell, from LEAD cells outside.  It
 * starts gently, since the projection does not hold the area of a solid's outermost elements. */
INLINE vec weight_at(const struct grid *grid, vec phi, double lead)
{
    const vec depth = vclamp(lead - phi * (1 / grid_finest(grid)), 0, 1);
    return depth * depth;
}

/* A body and a neighbour, in the indices of the body's window. */
struct meeting {
    ptrdiff_t shift[AXES]; /* to those of the other's */
    const struct window *other;
    bool rigid;
    double height;     /* of V */
    struct box pushed; /* around the body's cells that feel a force */
};

INLINE vec others_level(const struct meeting *meeting, ptrdiff_t i, ptrdiff_t j)
{
    return load(meeting->other->phi +
                window_index(meeting->other, i + meeting->shift[X], j + meeting->shift[Y]));
}

static struct box from_other(const struct meeting *meeting, struct box box)
{
    return box_shift(box, -meeting->shift[X], -meeting->shift[Y]);
}

static ptrdiff_t shift_between(const struct neighbour *neighbour, enum axis axis)
{
    return neighbour->other->shift[axis] - neighbour->self->shift[axis];
}

/* Near a periodic side, two bodies meet in several pairs of images. */
static bool is_repeat(const struct body *body, const struct neighbour *neighbour)
{
    for (const struct neighbour *earlier = body->neighbours.items; earlier < neighbour; earlier++)
        if (earlier->window == neighbour->window &&
            shift_between(earlier, X) == shift_between(neighbour, X) &&
            shift_between(earlier, Y) == shift_between(neighbour, Y))
            return true;
    return false;
}

/* Between two cells that repel lies one that is within a cell of the body, and two of the other.
 * This is the box around those. */
static struct box common_ground(const struct body *body, const struct meeting *meeting)
{
    const struct grid *grid = body->solid->grid;
    const vec edge = splat(meeting->rigid ? RADIUS * grid_coarsest(grid) : band_width(grid));
    const struct box within =
        box_overlap(box_grow(body->window.inside, 1, 1),
                    from_other(meeting, box_grow(meeting->other->inside, REACH, REACH)));
    struct box ground = NO_BOX;
    FOR_EACH (j, within, Y)
        FOR_EACH_VEC (i, within) {
            const unsigned bits =
                lane_bits(less(others_level(meeting, i, j), edge) &
                          set_lanes(body->near, window_index(&body->window, i, j)) &
                          before(i, within.high[X]));
            if (bits)
                ground = box_hull(ground, (struct box){{i + __builtin_ctz(bits), j},
                                                       {i + 32 - __builtin_clz(bits), j + 1}});
        }
    return ground;
}

/* Copies the other's weights to a work array of the body, as far as the pushed cells can read. */
static void copy_weights(const struct body *body, const struct meeting *meeting, struct box pushing)
{
    const struct box read = box_grow(meeting->pushed, REACH, REACH);
    const struct box copied = box_overlap(read, from_other(meeting, pushing));
    const double lead = meeting->rigid ? 1 : 0; /* a solid needs room for ghosts by a wall */
    FOR_EACH (j, read, Y)
        FOR_EACH_VEC (i, read)
            store(body->work[0][0] + window_index(&body->window, i, j), splat(0));
    FOR_EACH (j, copied, Y)
        FOR_EACH_VEC (i, copied)
            store(body->work[0][0] + window_index(&body->window, i, j),
                  keep(before(i, copied.high[X]),
                       weight_at(body->solid->grid, others_level(meeting, i, j), lead)));
}

/* Prepares the MEETING with a neighbour.  False if they do not push each other. */
static bool meet(const struct body *body, const struct neighbour *neighbour,
                 struct meeting *meeting)
{
    const struct solid *solid = body->solid;
    const struct solid *other = neighbour->other->solid;
    const double modulus = other ? fmin(solid->modulus, other->modulus) : solid->modulus;
    *meeting = (struct meeting){.shift = {shift_between(neighbour, X), shift_between(neighbour, Y)},
                                .other = neighbour->other->window,
                                .rigid = !other,
                                .height = STRENGTH * modulus * 3 / (M_PI * RADIUS * RADIUS)};
    const struct box ground = is_repeat(body, neighbour) ? NO_BOX : common_ground(body, meeting);
    if (box_is_empty(ground))
        return false;
    meeting->pushed = box_overlap(box_grow(ground, 1, 1), body->window.inside);

    /* Each pair must count once.  A rigid body goes on past the sides of the grid, and so does a
     * solid along an axis that both span. */
    struct box pushing = meeting->other->box;
    if (meeting->rigid)
        meeting->pushed = box_overlap(
            meeting->pushed, from_other(meeting, neighbour->other->is_wall ? grid_box(solid->grid)
                                                                           : meeting->other->core));
    for (enum axis axis = X; axis < AXES && other; axis++)
        if (!(solid->spans[axis] && other->spans[axis])) {
            pushing.low[axis] = meeting->other->core.low[axis];
            pushing.high[axis] = meeting->other->core.high[axis];
        }
    if (box_is_empty(meeting->pushed))
        return false;
    copy_weights(body, meeting, pushing);
    return true;
}

/* Psi over the height of V, and its change per cell. */
struct potential {
    vec value;
    struct vec2 change;
};

INLINE struct potential potential_of(const double *weights, ptrdiff_t stride)
{
    struct potential psi = {0};
    UNROLL
    for (ptrdiff_t b = -REACH; b <= REACH; b++) {
        struct potential row = {0};
        UNROLL
        for (ptrdiff_t a = -REACH; a <= REACH; a++) {
            const double bump = 1 - (double)(a * a + b * b) / (RADIUS * RADIUS);
            if (bump <= 0)
                continue;
            const vec weight = load(weights + a + b * stride);
            const double slope = 4 * bump / (RADIUS * RADIUS);
            row.value = plus_product(row.value, bump * bump, weight);
            row.change.at[X] = plus_product(row.change.at[X], slope * (double)a, weight);
            row.change.at[Y] = plus_product(row.change.at[Y], slope * (double)b, weight);
        }
        psi.value += row.value;
        psi.change.at[X] += row.change.at[X];
        psi.change.at[Y] += row.change.at[Y];
    }
    return psi;
}

/* The weights of the body's pushed cells from (I, J). */
INLINE vec own_weights(const struct body *body, const struct meeting *meeting, ptrdiff_t i,
                       ptrdiff_t j)
{
    const vec phi = load(body->window.phi + window_index(&body->window, i, j));
    return keep(before(i, meeting->pushed.high[X]), weight_at(body->solid->grid, phi, 0));
}

/* Adds the force to the body, and returns what a rigid neighbour feels. */
static struct load push(struct body *body, const struct meeting *meeting)
{
    const struct grid *grid = body->solid->grid;
    const double area = grid_cell_area(grid);
    struct load reaction = {{0, 0}, 0};
    vec energy = splat(0);
    FOR_EACH (j, meeting->pushed, Y)
        FOR_EACH_VEC (i, meeting->pushed) {
            const ptrdiff_t at = window_index(&body->window, i, j);
            const vec own = meeting->height * own_weights(body, meeting, i, j);
            const mask wanted = less(splat(0), own);
            if (!any(wanted))
                continue;
            const struct potential psi = potential_of(body->work[0][0] + at, body->window.stride);
            struct vec2 force;
            for (enum axis c = X; c < AXES; c++) {
                force.at[c] = keep(wanted, (-1 / grid->spacing[c]) * own * psi.change.at[c]);
                accumulate(body->force[c] + at, force.at[c]);
            }
            energy += keep(wanted, own * psi.value);
            for (unsigned lanes = meeting->rigid ? lane_bits(wanted) : 0; lanes;) {
                const ptrdiff_t k = pop_lane(&lanes);
                load_add(&reaction,
                         grid_point(grid, i + k + meeting->shift[X], j + meeting->shift[Y]),
                         -area * force.at[X][k], -area * force.at[Y][k]);
            }
        }
    body->contact_energy += (meeting->rigid ? 1 : 0.5) * area * lane_sum(energy);
    return reaction;
}

bool body_add_contacts(struct body *body, struct workspace *workspace)
{
    if (!body_borrow(body, workspace))
        return false;
    body->contact_energy = 0;
    for (size_t k = 0; k < body->neighbours.count; k++) {
        struct meeting meeting;
        if (meet(body, &body->neighbours.items[k], &meeting))
            body->neighbours.items[k].load = push(body, &meeting);
    }
    return true;
}

static void show_pressure(const struct body *body, const struct meeting *meeting, double *nodes)
{
    FOR_EACH (j, meeting->pushed, Y)
        FOR_EACH_VEC (i, meeting->pushed) {
            const double *weights = body->work[0][0] + window_index(&body->window, i, j);
            const vec own = meeting->height * own_weights(body, meeting, i, j);
            const vec pressure = own * potential_of(weights, body->window.stride).value;
            for (unsigned lanes = lane_bits(less(splat(0), own)); lanes;) {
                const ptrdiff_t lane = pop_lane(&lanes);
                for (ptrdiff_t k = 0; k < 4; k++)
                    add_to_node(body->solid->grid, nodes, i + lane + k % 2, j + k / 2,
                                pressure[lane] / 4);
            }
        }
}

bool body_show_contacts(struct body *body, const struct mixture *mixture,
                        struct workspace *workspace)
{
    if (!body_borrow(body, workspace))
        return false;
    for (size_t k = 0; k < body->neighbours.count; k++) {
        struct meeting meeting;
        if (meet(body, &body->neighbours.items[k], &meeting))
            show_pressure(body, &meeting, mixture->absorbed);
    }
    return true;
}
