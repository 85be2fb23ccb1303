/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A solid's part of the preconditioner: roughly, its motion under a force.
 *
 * The fluid beside it follows as far as the drag makes it, so that even an infinite drag slows no
 * iteration, and counts as a mass on the outermost cells.  What is left is inverted by its
 * diagonal; or, where that would cost more in iterations, by factoring the elements' matrix.  In
 * that the ghosts are unknowns of their own, which keeps it narrow and makes it only a little
 * softer. */

#include "sharp/response.h"

/* Of the elements' matrix, for a unit modulus: its diagonal over 1/hx^2 + 1/hy^2. */
static const double DIAGONAL = 3;

/* The part of the diagonal that holds a ghost whose elements are mere slivers. */
static const double TRACE = 1e-11;

/* The mass of the cells at a cursor, with their tethers and the fluid beside them. */
INLINE vec lumped_mass(const struct body *body, const struct balance *balance, struct moduli moduli,
                       const struct cursor *cursor)
{
    const struct grid *grid = body->solid->grid;
    const struct weights links = laplacian_weights(grid, balance->weight * balance->flow->viscosity);
    const double *phi = body->window.phi + cursor->at;
    vec mass = load_wrapped(grid, balance->mass, cursor->i, cursor->j);
    if (moduli.elastic > 0 && body->solid->tethers.count > 0)
        mass = plus_product(mass, moduli.elastic, load(body->tethering + cursor->at));
    if (!any(set_lanes(body->rim, cursor->at)))
        return mass;
    UNROLL
    for (enum side side = LEFT; side < SIDES; side++) {
        const enum axis axis = side_axis(side);
        const double link = links.at[axis];
        const double beyond = balance->step.implicit ? 1 + link + 2 * links.at[other_axis(axis)] : 1;
        const vec beside =
            load(phi + (side_is_high(side) ? 1 : -1) * axis_step(axis, body->window.stride));
        mass += keep(less(splat(0), beside),
                     link * beyond / plus_product(link, beyond, beside / (beside - load(phi))));
    }
    return mass;
}

/* Sets the mobility to the inverse of the diagonal, but zero in held cells, and the first work array
 * to the mass.  Returns the mean ratio of the two. */
static double find_mobility(const struct body *body, const struct balance *balance,
                            struct moduli moduli)
{
    const struct solid *solid = body->solid;
    const struct weights weights = laplacian_weights(
        solid->grid, DIAGONAL * (moduli.elastic * solid->density * pow(body_wave_speed(body), 2) +
                                 moduli.viscous));
    vec masses = splat(0);
    vec diagonals = splat(0);
    FOR_EACH_OCCUPIED (cursor, body->near, &body->window, body->box) {
        const vec role = load_wrapped(solid->grid, balance->role, cursor.i, cursor.j);
        const mask free = set_lanes(body->inside, cursor.at) & set_lanes(body->core, cursor.at) &
                          less(role, splat(HELD));
        const vec mass = keep(free, lumped_mass(body, balance, moduli, &cursor));
        const vec diagonal = keep(free, mass + (weights.at[X] + weights.at[Y]));
        store(body->work[0][X] + cursor.at, mass);
        store(body->mobility + cursor.at, keep(free, 1 / diagonal));
        masses += mass;
        diagonals += diagonal;

        /* For the ghosts. */
        const vec drag = ghost_drag(body, cursor.at);
        store(body->work[1][X] + cursor.at, drag);
        store(body->work[1][Y] + cursor.at,
              keep(less(role, splat(SOFT)),
                   balance->weight * balance->flow->viscosity * drag /
                       load_wrapped(solid->grid, balance->diagonal, cursor.i, cursor.j)));
    }
    FOR_EACH_ITEM (ghost, &body->ghosts[0]) {
        ghost->drag = body->work[1][X][ghost->at];
        ghost->following = body->work[1][Y][ghost->at];
    }
    return lane_sum(masses) > 0 ? lane_sum(diagonals) / lane_sum(masses) : 1;
}

/* The cells that may be unknowns. */
static struct box unknown_box(const struct body *body)
{
    return box_overlap(box_grow(body->window.inside, 1, 1), body->window.core);
}

static ptrdiff_t line_index(const struct body *body, enum axis along, ptrdiff_t line, ptrdiff_t k)
{
    return along == X ? window_index(&body->window, line, k) : window_index(&body->window, k, line);
}

/* The rms width of the matrix if its unknowns are numbered line by line ALONG an axis. */
static double width_along(const struct body *body, enum axis along)
{
    const struct box box = unknown_box(body);
    double cubes = 0;
    double cells = 0;
    FOR_EACH (line, box, along) {
        double count = 0;
        FOR_EACH (k, box, other_axis(along))
            count += set_has(body->near, line_index(body, along, line, k));
        cubes += count * count * count;
        cells += count;
    }
    return AXES * (body->solid->spans[along] ? 2 : 1) * sqrt(cubes / cells);
}

/* Lists the unknowns, and sets NUMBERS to their places.  Round a period, the lines are taken from
 * both ends in turn.  False if memory is short. */
static bool number_unknowns(const struct body *body, enum axis along, double *numbers)
{
    struct implicit *own = body->implicit;
    const struct box box = unknown_box(body);
    own->unknowns.count = 0;
    for (ptrdiff_t turn = 0; turn < box_size(box, along); turn++) {
        const ptrdiff_t line = !body->solid->spans[along] ? box.low[along] + turn
                               : turn % 2                 ? box.high[along] - 1 - turn / 2
                                                          : box.low[along] + turn / 2;
        FOR_EACH (k, box, other_axis(along)) {
            const ptrdiff_t at = line_index(body, along, line, k);
            numbers[at] = (double)own->unknowns.count;
            if (set_has(body->near, at) && !LIST_APPEND(&own->unknowns, at))
                return false;
        }
    }
    for (enum axis axis = X; axis < AXES; axis++)
        if (body->solid->spans[axis])
            window_wrap(&body->window, axis, 0, numbers);
    FOR_EACH_ITEM (end, &body->ends)
        numbers[end->at + end->out] = numbers[end->at];
    return true;
}

/* Sets SIGNS to the factor by which each corner of an element follows its unknown. */
static void find_signs(const struct body *body, double *const signs[AXES])
{
    FOR_EACH_OCCUPIED (cursor, body->known, &body->window, body->box)
        for (enum axis c = X; c < AXES; c++)
            store(signs[c] + cursor.at, keep(~set_lanes(body->inside, cursor.at) |
                                                 less(splat(0), load(body->mobility + cursor.at)),
                                             splat(1)));
    body_wrap(body, SHIFT, signs);
    body_extend(body, SHIFT, 0, signs);
}

enum { CORNERS = 4, ELEMENT_ROWS = AXES * CORNERS };

INLINE ptrdiff_t corner_index(const struct body *body, ptrdiff_t at, ptrdiff_t corner)
{
    return at + corner % 2 + corner / 2 * body->window.stride;
}

static void find_envelope(const struct body *body, const double *numbers)
{
    const struct implicit *own = body->implicit;
    for (const struct springs *s = own->springs; s < own->springs + own->spring_count; s++)
        for (unsigned lanes = lane_bits(s->wanted); lanes;) {
            const ptrdiff_t at = s->at + pop_lane(&lanes);
            ptrdiff_t first = PTRDIFF_MAX;
            ptrdiff_t last = 0;
            for (ptrdiff_t corner = 0; corner < CORNERS; corner++) {
                first = index_min(first, (ptrdiff_t)numbers[corner_index(body, at, corner)]);
                last = index_max(last, (ptrdiff_t)numbers[corner_index(body, at, corner)]);
            }
            envelope_reach(&own->matrix, AXES * last + Y, AXES * first);
        }
}

static void add_elements(const struct body *body, const struct springs *s, struct moduli moduli,
                         const double *numbers, double *const signs[AXES])
{
    const double per_length[AXES] = {1 / body->solid->grid->spacing[X],
                                     1 / body->solid->grid->spacing[Y]};
    vec sign[ELEMENT_ROWS];
    vec entries[ELEMENT_ROWS][ELEMENT_ROWS];
    for (ptrdiff_t k = 0; k < ELEMENT_ROWS; k++)
        sign[k] = load(signs[k % AXES] + corner_index(body, s->at, k / AXES));
    for (ptrdiff_t k = 0; k < ELEMENT_ROWS; k++) {
        struct corners u[AXES] = {0};
        struct corners forces[AXES];
        u[k % AXES].at[k / AXES / 2][k / AXES % 2] = -sign[k];
        spring_forces(s, moduli, u, per_length, forces);
        for (ptrdiff_t n = 0; n < ELEMENT_ROWS; n++)
            entries[k][n] = sign[n] * forces[n % AXES].at[n / AXES / 2][n / AXES % 2];
    }
    for (unsigned lanes = lane_bits(s->wanted); lanes;) {
        const ptrdiff_t lane = pop_lane(&lanes);
        ptrdiff_t rows[CORNERS];
        for (ptrdiff_t a = 0; a < CORNERS; a++)
            rows[a] = AXES * (ptrdiff_t)numbers[corner_index(body, s->at + lane, a)];
        for (ptrdiff_t a = 0; a < CORNERS; a++) {
            double *const columns[AXES] = {envelope_entry(&body->implicit->matrix, 0, rows[a] + X),
                                           envelope_entry(&body->implicit->matrix, 0, rows[a] + Y)};
            for (ptrdiff_t b = 0; b < CORNERS; b++) {
                if (rows[b] < rows[a])
                    continue;
                /* An entry just above the diagonal is in its column's vec, and is not read. */
                UNROLL
                for (ptrdiff_t k = 0; k < AXES * AXES; k++)
                    columns[k / AXES][rows[b] + k % AXES] +=
                        entries[AXES * a + k / AXES][AXES * b + k % AXES][lane];
            }
        }
    }
}

/* The first work array holds the masses.  False if memory is short. */
static bool factor(const struct body *body, struct moduli moduli, enum axis along)
{
    struct implicit *own = body->implicit;
    const double *masses = body->work[0][X];
    double *numbers = body->work[0][Y];
    if (!number_unknowns(body, along, numbers) ||
        !envelope_start(&own->matrix, AXES * own->unknowns.count))
        return false;
    find_envelope(body, numbers);
    if (!envelope_lay_out(&own->matrix))
        return false;
    find_signs(body, body->work[1]);
    for (size_t k = 0; k < own->spring_count; k++)
        add_elements(body, &own->springs[k], moduli, numbers, body->work[1]);
    const double trace =
        TRACE * (moduli.elastic * body->solid->modulus + moduli.viscous) / grid_cell_area(body->solid->grid);
    for (ptrdiff_t row = 0; row < (ptrdiff_t)own->matrix.columns.count; row++)
        *envelope_entry(&own->matrix, row, row) += trace + masses[own->unknowns.items[row / AXES]];
    own->factored = envelope_factor(&own->matrix);
    return true;
}

/* Whether factors of that WIDTH are quicker than the diagonal, which leaves a matrix of that
 * CONDITION.  The times are for a cell, in those of an iteration by the diagonal. */
static bool factors_pay(double width, double condition, bool implicit)
{
    const double solves = implicit ? 20 : 4;
    return 20 + width * width / 200 + solves * 3 * (2 + width / 40) < solves * 2 * sqrt(condition);
}

bool body_prepare_relaxation(struct body *body, const struct balance *balance)
{
    struct implicit *own = body->implicit;
    const struct moduli moduli = {balance->weight * balance->step.elastic_share * shift_time(&balance->step),
                                  balance->weight * body->solid->viscosity};
    const double condition = find_mobility(body, balance, moduli);
    own->factored = false;
    if (!factors_pay(0, condition, balance->step.implicit))
        return true;
    const double widths[AXES] = {width_along(body, X), width_along(body, Y)};
    const enum axis along = widths[X] <= widths[Y] ? X : Y;
    if (!factors_pay(widths[along], condition, balance->step.implicit))
        return true;
    if (own->spring_count > 0)
        return factor(body, moduli, along);
    own->spring_count = body_list_springs(body, own->springs);
    const bool made = factor(body, moduli, along);
    own->spring_count = 0;
    return made;
}

static void solve_by_factors(const struct body *body, double *const force[AXES])
{
    const struct implicit *own = body->implicit;
    double *vector = own->matrix.vector;
    for (size_t k = 0; k < own->unknowns.count; k++) {
        const ptrdiff_t at = own->unknowns.items[k];
        for (enum axis c = X; c < AXES; c++)
            vector[AXES * k + c] = body->mobility[at] > 0 ? force[c][at] : 0;
    }
    envelope_solve(&own->matrix);
    for (size_t k = 0; k < own->unknowns.count; k++)
        for (enum axis c = X; c < AXES; c++)
            body->response[c][own->unknowns.items[k]] = vector[AXES * k + c];
}

void sharp_relax(struct solid *solid, double *const residual[AXES], struct workspace *workspace)
{
    struct body *body = body_of(solid);
    body_borrow_again(body, workspace);
    double *const *force = body->work[0];
    body_clear(body, AXES, force);
    FOR_EACH_OCCUPIED (cursor, body->near, &body->window, body->box)
        for (enum axis c = X; c < AXES; c++)
            store(force[c] + cursor.at,
                  keep(cursor.lanes & set_lanes(body->core, cursor.at),
                       load_wrapped(solid->grid, residual[c], cursor.i, cursor.j)));
    FOR_EACH_ITEM (ghost, &body->ghosts[0])
        for (enum axis c = X; c < AXES; c++)
            force[c][ghost->at] *= ghost->following;
    body_scatter_back(body, VELOCITY_CHANGE, force);

    if (body->implicit->factored) {
        solve_by_factors(body, force);
    } else {
        FOR_EACH_OCCUPIED (cursor, body->near, &body->window, body->box)
            for (enum axis c = X; c < AXES; c++)
                store(body->response[c] + cursor.at,
                      load(body->mobility + cursor.at) * load(force[c] + cursor.at));
    }

    body_wrap(body, VELOCITY_CHANGE, body->response);
    body_fit_ghosts(body, 0, LINEAR, body->response);
    FOR_EACH_ITEM (ghost, &body->ghosts[0])
        for (enum axis c = X; c < AXES; c++)
            body->response[c][ghost->at] = ghost->following * ghost->value.at[c];
}
