/* Godunov's predictor: the velocity on the edges at the half step.
 *
 * Each cell extrapolates its velocity w = (u, v) to its four edges, for instance to the right:
 *
 *     w + (1 - u dt / hx) slope_x(w) / 2  +  (dt / 2) (a - v dw/dy)
 *
 * and each edge takes the upwind one of its two states.  The tangential term v dw/dy is formed from
 * a preliminary upwinding of the first two terms alone.
 *
 * The stage runs as a pipeline over rows, so that nothing but its results leaves the cache.  It
 * writes the normal velocities to flow->edge; the change of u between a cell's bottom and top to
 * next[X], and of v between its left and right to next[Y]; and the MAC projection's source. */

#include "flow/flow.h"

#include "grid/memory.h"
#include "grid/stencil.h"

#include <string.h>

/* A row of vectors. */
struct row {
    double *at[AXES];
};

/* A row of preliminary edges: the advecting velocity and the advected one. */
struct edge_row {
    double *speed;
    struct row value;
};

/* An edge: its advecting velocity, and the advected one. */
struct upwinded {
    vec speed;
    struct vec2 value;
};

/* What a vec of columns hands on from the row below to row j. */
struct columns {
    struct vec2 slope2[2];      /* along y, by the parity of the row */
    struct vec2 top, final_top; /* the states at the top of the row below */
    struct upwinded bottom;     /* the preliminary edge at its bottom */
    struct vec2 final_bottom;
};

/* What is kept while row j enters.  Pairs are indexed by the parity of the row. */
struct pipeline {
    const struct flow *flow;
    const struct flow_step *step;
    struct conditions conditions[AXES];
    double courant[AXES]; /* dt / h */
    double stagnant;      /* a speed that has no direction */

    struct columns *columns;      /* from the vec before column 0 */
    struct row left[2], right[2]; /* preliminary states at a cell's edges */
    struct row kick[2];           /* a dt / 2, and then the tangential term as well */
    struct edge_row x_edges;
    struct row x_slope2;
    struct row wall;
    double *discard;
};

/* Where the results for the row below go. */
struct results {
    double *edge[AXES], *change[AXES], *source;
};

INLINE struct vec2 get(struct row row, ptrdiff_t i)
{
    return (struct vec2){{load(row.at[X] + i), load(row.at[Y] + i)}};
}

INLINE void put(struct row row, ptrdiff_t i, struct vec2 w)
{
    store(row.at[X] + i, w.at[X]);
    store(row.at[Y] + i, w.at[Y]);
}

INLINE struct vec2 add(struct vec2 a, struct vec2 b)
{
    return (struct vec2){{a.at[X] + b.at[X], a.at[Y] + b.at[Y]}};
}

/* Solves the Riemann problem between the states on the LOW and HIGH sides of edges that face along
 * AXIS.  Where neither is upwind, the speed is zero and the value is their mean. */
INLINE struct upwinded upwind(struct vec2 low, struct vec2 high, enum axis axis, double stagnant)
{
    const vec sum = low.at[axis] + high.at[axis];
    const mask from_low = less(splat(stagnant), vmin(low.at[axis], sum));
    const mask from_high = less(vmax(high.at[axis], sum), splat(-stagnant));
    struct upwinded edge;
    edge.speed = choose(from_low, low.at[axis], keep(from_high, high.at[axis]));
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        edge.value.at[c] = choose(from_low, low.at[c],
                                  choose(from_high, high.at[c], 0.5 * (low.at[c] + high.at[c])));
    return edge;
}

/* KICK minus dt / 2 times the advective term between a cell's LOW and HIGH edges. */
INLINE struct vec2 shift(struct vec2 kick, struct upwinded low, struct upwinded high,
                         double courant)
{
    const vec travel = (0.25 * courant) * (low.speed + high.speed);
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        kick.at[c] -= travel * (high.value.at[c] - low.value.at[c]);
    return kick;
}

INLINE struct upwinded get_edge(struct edge_row row, ptrdiff_t i)
{
    return (struct upwinded){load(row.speed + i), get(row.value, i)};
}

INLINE void put_edge(struct edge_row row, ptrdiff_t i, struct upwinded edge)
{
    store(row.speed + i, edge.speed);
    put(row.value, i, edge.value);
}

/* The velocity of a side at the half step. */
static double wall_velocity(const struct flow *flow, enum side side, enum axis c, ptrdiff_t k)
{
    const enum axis along = other_axis(side_axis(side));
    const ptrdiff_t n = flow->grid->cells[along];
    k = grid_is_periodic(flow->grid, along) ? wrap(k, n) : index_clamp(k, 0, n - 1);
    return 0.5 * (flow->walls.velocity[side][c][k] + flow->next_walls.velocity[side][c][k]);
}

/* The edge on the bottom or top side: the wall's velocity where given, else the INNER state. */
INLINE struct upwinded y_side_edge(const struct pipeline *p, enum side side, struct vec2 inner,
                                   ptrdiff_t i)
{
    UNROLL
    for (enum axis c = X; c < AXES; c++)
        if (p->conditions[c].on[side] == DIRICHLET)
            inner.at[c] = load(p->wall.at[c] + i);
    return (struct upwinded){inner.at[Y], inner};
}

/* Likewise for the left and right sides of row J.  SHIFT is NULL for preliminary edges. */
static void set_x_side_edges(const struct pipeline *p, ptrdiff_t j, const struct row *shift,
                             struct row edges)
{
    const ptrdiff_t nx = p->flow->grid->cells[X];
    for (enum side side = LEFT; side <= RIGHT && p->conditions[X].on[LEFT] != WRAPPED; side++) {
        const ptrdiff_t inner = side == LEFT ? 0 : nx - 1;
        const struct row state = side == LEFT ? p->left[j & 1] : p->right[j & 1];
        for (enum axis c = X; c < AXES; c++)
            edges.at[c][side == LEFT ? 0 : nx] =
                p->conditions[c].on[side] == DIRICHLET
                    ? wall_velocity(p->flow, side, c, j)
                    : state.at[c][inner] + (shift ? shift->at[c][inner] : 0);
    }
}

void flow_acceleration_row(const struct flow *flow, const struct flow_step *step, ptrdiff_t j,
                           double scale, double *const out[AXES])
{
    const struct grid *grid = flow->grid;
    const ptrdiff_t stride = grid->stride;
    const ptrdiff_t nx = grid->cells[X];
    const struct weights viscous = laplacian_weights(grid, scale * flow->viscosity / flow->density);
    const struct weights push = gradient_weights(grid, scale / flow->density);
    const double uniform[AXES] = {scale * step->uniform[X], scale * step->uniform[Y]};
    const double *const w[AXES] = {flow->velocity[X] + j * stride, flow->velocity[Y] + j * stride};
    const double *pressure = flow->pressure + j * stride;
    const struct row to = {{out[X], out[Y]}};
    for (ptrdiff_t i = 0; i < nx; i += LANES) {
        struct vec2 a = node_gradient(pressure + i, stride, push.at);
        UNROLL
        for (enum axis c = X; c < AXES; c++)
            a.at[c] = laplacian(w[c] + i, stride, viscous.at) + (uniform[c] - a.at[c]);
        put(to, i, a);
    }
    if (!step->region)
        return;
    FOR_EACH_RUN (run, step->region, j / BLOCK)
        for (enum axis c = X; c < AXES; c++)
            for (ptrdiff_t i = run->low; i < run->high; i += LANES)
                store(out[c] + i, scale * load(step->acceleration[c] + i + j * stride));
}

static void find_kicks(const struct pipeline *p, ptrdiff_t j)
{
    const struct grid *grid = p->flow->grid;
    const ptrdiff_t nx = grid->cells[X];
    const struct row kick = p->kick[j & 1];
    j = wrap(j, grid->cells[Y]); /* what lies past a side that does not wrap is not used */
    if (!p->step->implicit)
        flow_acceleration_row(p->flow, p->step, j, p->step->dt / 2, kick.at);
    for (enum axis c = X; c < AXES; c++) {
        if (p->step->implicit)
            memcpy(kick.at[c], p->flow->implicit.change[c] + j * grid->stride,
                   (size_t)nx * sizeof(double));
        kick.at[c][-1] = kick.at[c][nx - 1];
        kick.at[c][nx] = kick.at[c][0];
    }
}

static struct row velocity_row(const struct pipeline *p, ptrdiff_t j)
{
    const ptrdiff_t start = j * p->flow->grid->stride;
    return (struct row){{p->flow->velocity[X] + start, p->flow->velocity[Y] + start}};
}

INLINE struct vec2 slope2_at(struct row w, ptrdiff_t i, ptrdiff_t step)
{
    return (struct vec2){{half_slope2(w.at[X] + i, step), half_slope2(w.at[Y] + i, step)}};
}

/* The preliminary left and right states of row J, and the edges between them. */
static void start_x_edges(const struct pipeline *p, ptrdiff_t j)
{
    const ptrdiff_t nx = p->flow->grid->cells[X];
    const struct row w = velocity_row(p, j);
    const struct row slope2 = p->x_slope2;
    const struct row left = p->left[j & 1];
    const struct row right = p->right[j & 1];
    const struct edge_row edges = p->x_edges;
    const double courant = p->courant[X];
    const double stagnant = p->stagnant;

    for (ptrdiff_t i = -LANES; i <= nx + 1; i += LANES)
        put(slope2, i, slope2_at(w, i, 1));
    for (ptrdiff_t i = -LANES; i <= nx; i += LANES) {
        const vec travel = courant * load(w.at[X] + i);
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            const vec half =
                half_slope4(w.at[c] + i, 1, load(slope2.at[c] + i - 1), load(slope2.at[c] + i + 1));
            const vec middle = load(w.at[c] + i) - travel * half;
            store(left.at[c] + i, middle - half);
            store(right.at[c] + i, middle + half);
        }
    }
    for (ptrdiff_t i = 0; i <= nx; i += LANES)
        put_edge(edges, i, upwind(get(right, i - 1), get(left, i), X, stagnant));
    if (p->conditions[X].on[LEFT] != WRAPPED) {
        set_x_side_edges(p, j, NULL, edges.value);
        edges.speed[0] = edges.value.at[X][0];
        edges.speed[nx] = edges.value.at[X][nx];
    }
}

/* The edges between row J and the row below, which lie on SIDE unless that is SIDES.  They complete
 * the tangential term of the row below. */
INLINE void find_y_edges(const struct pipeline *pipeline, ptrdiff_t j, enum side side,
                         struct results out)
{
    const struct pipeline p = *pipeline; /* a copy, which no store can alias */
    const ptrdiff_t stride = p.flow->grid->stride;
    const ptrdiff_t nx = p.flow->grid->cells[X];
    const double per_height = 1 / p.flow->grid->spacing[Y];
    const struct row w = velocity_row(pipeline, j);
    const struct row kick = pipeline->kick[j & 1];
    const struct row kick_below = pipeline->kick[~j & 1];
    const ptrdiff_t row = index_clamp(j, 0, p.flow->grid->cells[Y] - 1) * stride;
    const double *const coming[] = {p.flow->velocity[X] + row + GHOSTS * stride,
                                    p.flow->velocity[Y] + row + GHOSTS * stride,
                                    p.flow->pressure + row + 2 * stride,
                                    p.flow->edge[X] + row,
                                    p.flow->edge[Y] + row,
                                    p.flow->next[X] + row,
                                    p.flow->next[Y] + row,
                                    p.flow->potential + row};

    struct columns *kept = p.columns;
    for (ptrdiff_t i = -LANES; i <= nx; i += LANES, kept++) {
        UNROLL
        for (size_t k = 0; k < LENGTH(coming); k++)
            prefetch(coming[k] + i);
        const vec travel = p.courant[Y] * load(w.at[Y] + i);
        const struct vec2 above = slope2_at(w, i + stride, stride);
        struct vec2 bottom;
        struct vec2 top;
        UNROLL
        for (enum axis c = X; c < AXES; c++) {
            const vec half =
                half_slope4(w.at[c] + i, stride, kept->slope2[~j & 1].at[c], above.at[c]);
            const vec middle = load(w.at[c] + i) - travel * half;
            bottom.at[c] = middle - half;
            top.at[c] = middle + half;
        }
        const struct upwinded edge =
            side == SIDES ? upwind(kept->top, bottom, Y, p.stagnant)
                          : y_side_edge(pipeline, side, side == TOP ? kept->top : bottom, i);
        const struct vec2 x_shift = shift(get(kick_below, i), kept->bottom, edge, p.courant[Y]);
        const struct vec2 y_shift =
            shift(get(kick, i), get_edge(p.x_edges, i), get_edge(p.x_edges, i + 1), p.courant[X]);
        const struct vec2 low = kept->final_top;
        const struct vec2 high = add(bottom, y_shift);
        const struct upwinded final =
            side == SIDES ? upwind(low, high, Y, p.stagnant)
                          : y_side_edge(pipeline, side, side == TOP ? low : high, i);
        const struct vec2 below = kept->final_bottom;
        kept->slope2[~j & 1] = above;
        kept->top = top;
        kept->final_top = add(top, y_shift);
        kept->bottom = edge;
        kept->final_bottom = (struct vec2){{final.value.at[X], final.speed}};
        put(kick_below, i, x_shift);
        store(out.edge[Y] + i, below.at[Y]);
        store(out.change[X] + i, final.value.at[X] - below.at[X]);
        store(out.source + i, per_height * (below.at[Y] - final.speed));
    }
}

/* The final left and right edges of row J. */
static void finish_x_edges(const struct pipeline *p, ptrdiff_t j, struct results out)
{
    const ptrdiff_t nx = p->flow->grid->cells[X];
    const double per_width = 1 / p->flow->grid->spacing[X];
    const struct row left = p->left[j & 1];
    const struct row right = p->right[j & 1];
    const struct row shifts = p->kick[j & 1];
    const struct row edges = {{out.edge[X], p->x_slope2.at[X]}};
    const double stagnant = p->stagnant;
    for (ptrdiff_t i = 0; i <= nx; i += LANES) {
        const struct upwinded edge = upwind(add(get(right, i - 1), get(shifts, i - 1)),
                                            add(get(left, i), get(shifts, i)), X, stagnant);
        put(edges, i, (struct vec2){{edge.speed, edge.value.at[Y]}});
    }
    set_x_side_edges(p, j, &shifts, edges);
    for (ptrdiff_t i = 0; i < nx; i += LANES) {
        store(out.change[Y] + i, change_across(edges.at[Y] + i + 1, 1));
        accumulate(out.source + i, -per_width * change_across(edges.at[X] + i + 1, 1));
    }
}

static void add_swelling(const struct pipeline *p, ptrdiff_t j, double *restrict source)
{
    const struct grid *grid = p->flow->grid;
    const vec mean = splat(p->step->mean_swelling);
    for (ptrdiff_t i = 0, end = grid->cells[X]; i < end; i += LANES)
        accumulate(source + i, -mean);
    FOR_EACH_RUN (run, p->step->region, j / BLOCK)
        for (ptrdiff_t i = run->low; i < index_min(run->high, grid->cells[X]); i += LANES)
            accumulate(source + i, load(p->step->swelling + i + j * grid->stride));
}

/* Feeds row J to the pipeline; if WANTED, that yields the results of the row below. */
static void feed_row(const struct pipeline *p, ptrdiff_t j, bool wanted)
{
    const struct flow *flow = p->flow;
    const struct grid *grid = flow->grid;
    const ptrdiff_t below = (j - 1) * grid->stride;
    const struct results out =
        wanted ? (struct results){{flow->edge[X] + below, flow->edge[Y] + below},
                                  {flow->next[X] + below, flow->next[Y] + below},
                                  flow->potential + below}
               : (struct results){{p->discard, p->discard}, {p->discard, p->discard}, p->discard};
    find_kicks(p, j);
    start_x_edges(p, j);
    if (grid_is_periodic(grid, Y) || (j != 0 && j != grid->cells[Y])) {
        find_y_edges(p, j, SIDES, out);
    } else {
        const enum side side = j == 0 ? BOTTOM : TOP;
        for (enum axis c = X; c < AXES; c++)
            for (ptrdiff_t i = -1; i <= grid->cells[X]; i++)
                p->wall.at[c][i] = wall_velocity(flow, side, c, i);
        find_y_edges(p, j, side, out);
    }
    if (wanted)
        finish_x_edges(p, j - 1, out);
    if (wanted && p->step->swelling)
        add_swelling(p, j - 1, out.source);
    for (ptrdiff_t i = 0; j == grid->cells[Y] && i < grid->cells[X]; i += LANES)
        store(flow->edge[Y] + i + j * grid->stride, p->columns[1 + i / LANES].final_bottom.at[Y]);
}

/* Fills the pipeline, so that the next row fed yields the results of row J. */
static void prime(const struct pipeline *p, ptrdiff_t j)
{
    for (ptrdiff_t k = j - 2; k < j; k++)
        for (ptrdiff_t i = -LANES; i <= p->flow->grid->cells[X]; i += LANES)
            p->columns[1 + i / LANES].slope2[k & 1] =
                slope2_at(velocity_row(p, k), i, p->flow->grid->stride);
    feed_row(p, j - 1, false);
    feed_row(p, j, false);
}

static void lay_out(struct pipeline *p, const struct flow *flow, const struct flow_step *step,
                    double *scratch)
{
    *p = (struct pipeline){.flow = flow, .step = step};
    for (enum axis axis = X; axis < AXES; axis++) {
        p->conditions[axis] = velocity_conditions(flow->grid, axis);
        p->courant[axis] = step->dt / flow->grid->spacing[axis];
    }
    p->stagnant = STAGNANT * (flow->speed[X] + flow->speed[Y]);
    struct row *const rows[] = {&p->x_slope2, &p->left[0],       &p->left[1],
                                &p->right[0], &p->right[1],      &p->kick[0],
                                &p->kick[1],  &p->x_edges.value, &p->wall};
    double **const singles[] = {&p->x_edges.speed, &p->discard};
    const ptrdiff_t pitch = flow->grid->stride + WIDEST + WIDEST;
    double *next = scratch + WIDEST + WIDEST;
    for (size_t k = 0; k < LENGTH(rows); k++)
        for (enum axis c = X; c < AXES; c++, next += pitch)
            rows[k]->at[c] = next;
    for (size_t k = 0; k < LENGTH(singles); k++, next += pitch)
        *singles[k] = next;
    p->columns = (struct columns *)next;
}

struct prediction {
    struct flow_task task;
    ptrdiff_t *reached; /* by thread, the row that its pipeline is ready for */
};

static void predict_strips(const void *context, struct piece strips)
{
    const struct prediction *prediction = context;
    const struct flow *flow = prediction->task.flow;
    const struct flow_step *step = prediction->task.step;
    ptrdiff_t *reached = &prediction->reached[strips.rank];
    struct pipeline pipeline;
    lay_out(&pipeline, flow, step, strips.scratch + transform_scratch(flow->grid->cells[X]));
    FOR_EACH_IN (strip, strips) {
        const struct box box = direct_strip(&flow->mac, strip);
        if (strip == 0 || *reached != box.low[Y])
            prime(&pipeline, box.low[Y]);
        FOR_EACH (j, box, Y)
            feed_row(&pipeline, j + 1, true);
        *reached = box.high[Y];
        if (step->mac == ONE_SOLVE)
            direct_eliminate(&flow->mac, strip, flow->potential, strips.scratch);
    }
}

bool flow_predict(struct flow *flow, const struct flow_step *step)
{
    if (step->implicit)
        flow_smooth_acceleration(flow, step);
    ptrdiff_t reached[MOST_THREADS] = {0};
    team_loop(flow->team, flow->mac.strips, 1, predict_strips,
              &(struct prediction){{flow, step}, reached});
    if (step->mac != ONE_SOLVE)
        return flow_iterate_mac(flow, step);
    direct_finish(&flow->mac, flow->team, flow->potential);
    fill_cell_ghosts(flow->grid, flow->team, flow->mac.conditions, flow->potential);
    return true;
}
