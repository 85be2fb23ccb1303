/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "linear/ribbon.h"

#include "grid/memory.h"

#include <stdlib.h>

enum { VECS = RIBBON / LANES };

static ptrdiff_t lines_after(const struct pencil *across, ptrdiff_t first)
{
    return index_clamp(across->end - first - 1, 0, RIBBON - 1);
}

struct ribbon *ribbon_create(const struct pencil *across, ptrdiff_t first,
                             const struct pencil *along)
{
    struct ribbon *ribbon = aligned_zeros(1, sizeof *ribbon);
    if (!ribbon)
        return NULL;
    const ptrdiff_t n = ribbon->lines = lines_after(across, first);
    const ptrdiff_t table = along->points * RIBBON;
    double *tables = aligned_zeros((size_t)(3 * table), sizeof(double));
    double vectors[RIBBON * RIBBON];
    if (!tables || !pencil_modes(across, first + 1, n, ribbon->values, vectors)) {
        free(tables);
        free(ribbon);
        return NULL;
    }
    ribbon->along = (struct separators){.count = along->points,
                                        .width = RIBBON,
                                        .cyclic = along->cyclic,
                                        .pivot = tables,
                                        .next = tables + table,
                                        .last = tables + 2 * table};
    for (ptrdiff_t m = 0; m < n; m++) {
        for (ptrdiff_t line = 1; line <= n; line++)
            ribbon->panels[TO_MODES][m + line * RIBBON] =
                ribbon->panels[TO_POINTS][line + m * RIBBON] = vectors[line - 1 + m * n];
        ribbon->edges[0][m] = vectors[m * n];
        ribbon->edges[1][m] = vectors[n - 1 + m * n];
    }
    for (ptrdiff_t m = n; m < RIBBON; m++)
        ribbon->values[m] = 1; /* so that the idle lanes are regular too */
    return ribbon;
}

void ribbon_free(struct ribbon *ribbon)
{
    if (ribbon)
        free(ribbon->along.pivot);
    free(ribbon);
}

static bool entries_are_equal(struct entry a, struct entry b)
{
    return a.stiffness == b.stiffness && a.mass == b.mass;
}

bool ribbons_are_alike(const struct pencil *across, ptrdiff_t a, ptrdiff_t b)
{
    const ptrdiff_t n = lines_after(across, a);
    bool alike = n == lines_after(across, b);
    for (ptrdiff_t k = 0; alike && k <= n; k++)
        alike = entries_are_equal(across->link[a + k], across->link[b + k]) &&
                (k == 0 || entries_are_equal(across->own[a + k], across->own[b + k]));
    return alike;
}

void ribbon_factor(const struct ribbon *ribbon, const struct pencil *along,
                   struct operator_weights weights)
{
    const struct separators *system = &ribbon->along;
    const ptrdiff_t penultimate = (system->count - 2) * RIBBON;
    for (ptrdiff_t m = 0; m < RIBBON; m += LANES) {
        const vec mass = weights.across * load(ribbon->values + m) + weights.shift;
        for (ptrdiff_t k = 0; k < system->count; k++) {
            const struct entry own = along->own[k];
            const struct entry link = along->link[k];
            store(system->pivot + k * RIBBON + m,
                  pencil_holds(along, k) ? splat(INFINITY)
                                         : weights.along * own.stiffness + mass * own.mass);
            store(system->next + k * RIBBON + m, weights.along * link.stiffness + mass * link.mass);
        }
        separators_factor(system, m, before(0, LANES));
        if (!system->cyclic) /* then the sweeps below need no multipliers of the last point */
            store(system->next + penultimate + m, load(system->last + penultimate + m));
    }
}

/* The modes at one point. */
struct modes {
    vec at[VECS];
};

/* Eliminates from the first point to the last.  The source is in MODES, which takes the result; or
 * it is minus the LOADS, unless those are NULL, and the result is added to MODES. */
INLINE void sweep_forward(const struct ribbon *ribbon, double *modes, const double *const loads[2],
                          bool cyclic)
{
    const struct separators t = ribbon->along;
    struct modes handed = {{{0}}};
    struct modes to_last = {{{0}}};
    for (ptrdiff_t k = 0; k < t.count; k++) {
        UNROLL
        for (ptrdiff_t v = 0; v < VECS; v++) {
            const ptrdiff_t m = v * LANES;
            const ptrdiff_t at = k * RIBBON + m;
            vec y = loads ? minus_product(-loads[0][k] * load(ribbon->edges[0] + m), loads[1][k],
                                          load(ribbon->edges[1] + m))
                          : load(modes + at);
            if (k > 0)
                y = minus_product(y, load(t.next + at - RIBBON), handed.at[v]);
            if (cyclic && k + 1 == t.count)
                y += to_last.at[v];
            else if (cyclic)
                to_last.at[v] = minus_product(to_last.at[v], load(t.last + at), y);
            store(modes + at, loads ? load(modes + at) + y : y);
            handed.at[v] = y;
        }
    }
}

/* Where the substitution from the last point to the first has got. */
struct substitution {
    struct modes x, last;
};

/* Finds the solution at point K. */
INLINE void substitute(struct substitution *s, const struct separators *t, const double *modes,
                       ptrdiff_t k, bool cyclic)
{
    UNROLL
    for (ptrdiff_t v = 0; v < VECS; v++) {
        const ptrdiff_t at = k * RIBBON + v * LANES;
        vec x = load(modes + at) * load(t->pivot + at);
        if (cyclic && k + 1 == t->count)
            s->last.at[v] = x;
        else if (cyclic)
            x = minus_product(x, load(t->last + at), s->last.at[v]);
        s->x.at[v] = minus_product(x, load(t->next + at), s->x.at[v]);
    }
}

INLINE void find_edges(const struct ribbon *ribbon, double *modes, double *const edges[2],
                       bool cyclic)
{
    const struct separators t = ribbon->along;
    sweep_forward(ribbon, modes, NULL, cyclic);
    struct substitution s = {0};
    for (ptrdiff_t first = round_up(t.count, LANES) - LANES; first >= 0; first -= LANES) {
        vec parts[2][LANES];
        UNROLL
        for (ptrdiff_t r = LANES - 1; r >= 0; r--) {
            if (first + r < t.count)
                substitute(&s, &t, modes, first + r, cyclic);
            UNROLL
            for (int end = 0; end < 2; end++) {
                parts[end][r] = s.x.at[0] * load(ribbon->edges[end]);
                UNROLL
                for (ptrdiff_t v = 1; v < VECS; v++)
                    parts[end][r] = plus_product(parts[end][r], s.x.at[v],
                                                 load(ribbon->edges[end] + v * LANES));
            }
        }
        UNROLL
        for (int end = 0; end < 2; end++)
            store(edges[end] + first, lane_sums(parts[end]));
    }
}

/* The modes past the last point are rubbish. */
INLINE void gather_modes(const struct ribbon *ribbon, struct matrix lines, double *modes)
{
    enum { AHEAD = 3 * WIDEST }; /* points */
    for (ptrdiff_t k = 0; k < ribbon->along.count; k += LANES) {
        const struct matrix part = {lines.first + k * lines.row_step + lines.column_step,
                                    lines.row_step, lines.column_step};
        UNROLL
        for (ptrdiff_t entry = 0; entry < LANES * RIBBON; entry += WIDEST) {
            prefetch_for_write(modes + (k + AHEAD) * RIBBON + entry);
            if (lines.column_step == 1)
                prefetch(lines.first + (k + AHEAD + entry / RIBBON) * lines.row_step +
                         entry % RIBBON);
        }
        for (ptrdiff_t m = 0; m < RIBBON; m += TILE_WIDTH) {
            const struct tile tile =
                tile_product(part, ribbon->panels[TO_MODES] + RIBBON + m, ribbon->lines);
            store_tile(modes + k * RIBBON + m, RIBBON, &tile);
        }
    }
}

void ribbon_eliminate(const struct ribbon *ribbon, struct matrix lines, double *modes,
                      double *const edges[2])
{
    if (lines.row_step == 1)
        gather_modes(ribbon, (struct matrix){lines.first, 1, lines.column_step}, modes);
    else
        gather_modes(ribbon, (struct matrix){lines.first, lines.row_step, 1}, modes);
    if (ribbon->along.cyclic)
        find_edges(ribbon, modes, edges, true);
    else
        find_edges(ribbon, modes, edges, false);
}

INLINE void find_modes(const struct ribbon *ribbon, double *modes, const double *const loads[2],
                       bool cyclic)
{
    const struct separators t = ribbon->along;
    sweep_forward(ribbon, modes, (const double *const[]){loads[0], loads[1]}, cyclic);
    struct substitution s = {0};
    for (ptrdiff_t k = t.count - 1; k >= 0; k--) {
        substitute(&s, &t, modes, k, cyclic);
        UNROLL
        for (ptrdiff_t v = 0; v < VECS; v++)
            store(modes + k * RIBBON + v * LANES, s.x.at[v]);
    }
}

void ribbon_finish(const struct ribbon *ribbon, double *modes, const double *const loads[2])
{
    if (ribbon->along.cyclic)
        find_modes(ribbon, modes, loads, true);
    else
        find_modes(ribbon, modes, loads, false);
}

/* Stores the first COUNT of LANES vecs in rows that are STRIDE apart. */
INLINE void store_rows(double *to, ptrdiff_t stride, const vec rows[LANES], ptrdiff_t count)
{
    UNROLL
    for (ptrdiff_t r = 0; r < LANES; r++)
        if (r < count)
            store(to + r * stride, rows[r]);
}

void ribbon_store(const struct ribbon *ribbon, const double *modes, double *lines, enum axis axis,
                  ptrdiff_t stride, ptrdiff_t width)
{
    const ptrdiff_t points = ribbon->along.count;
    for (ptrdiff_t k = 0; k < points; k += LANES)
        for (ptrdiff_t first = 0; first < index_min(width, RIBBON); first += TILE_WIDTH) {
            struct tile tile = tile_product((struct matrix){modes + k * RIBBON, RIBBON, 1},
                                            ribbon->panels[TO_POINTS] + first, ribbon->lines);
            UNROLL
            for (ptrdiff_t half = 0; half < 2; half++) {
                const ptrdiff_t line = first + half * LANES;
                if (axis == X) {
                    transpose(tile.at[half]);
                    store_rows(lines + k + line * stride, stride, tile.at[half], width - line);
                } else if (line < width) {
                    store_rows(lines + line + k * stride, stride, tile.at[half], points - k);
                }
            }
        }
}
