/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Every one of these transforms is a complex Fourier transform between two sparse matrices: an
 * entry enters or leaves through one or two weighted taps.  The whole is real, so it can carry one
 * row in its real part and another in its imaginary part.  The Fourier matrix is symmetric, so the
 * way back uses the same taps with their roles exchanged. */

#include "linear/transform.h"

#include "grid/memory.h"

#include <stdlib.h>
#include <string.h>

/* Three slots follow the sequence: one that takes what is not wanted, one that stays zero, and one
 * that carries the mode (-1)^j past the Fourier transform. */
enum { SINK, SILENCE, ZIGZAG, SPARE_SLOTS };

/* Where the taps of the points or of the modes are written. */
struct port {
    const struct transform *transform;
    struct taps *in, *out;
};

static void connect(struct port port, ptrdiff_t entry, int which, ptrdiff_t slot, double size,
                    double phase)
{
    const struct factor weight = {size * cos(phase), size * sin(phase)};
    slot += slot < 0 ? port.transform->length : 0;
    port.in->of[entry].tap[which] = (struct tap){slot, weight};
    port.out->of[entry].tap[which] = (struct tap){fft_place(port.transform->fft, slot), weight};
    port.in->per_entry = port.out->per_entry = which + 1;
    port.in->turns = port.out->turns |= phase != 0;
}

/* Connects an entry to the mean of two slots, turned by opposite phases. */
static void connect_pair(struct port port, ptrdiff_t entry, ptrdiff_t slot, ptrdiff_t mirror,
                         double size, double phase)
{
    connect(port, entry, 0, slot, size / 2, -phase);
    connect(port, entry, 1, mirror, size / 2, phase);
}

/* Even entries in order, then odd ones in reverse. */
static ptrdiff_t interleaved(ptrdiff_t j, ptrdiff_t n)
{
    return j % 2 ? n - 1 - j / 2 : j / 2;
}

/* cos(angle j) + sin(angle j) */
static void periodic_modes(struct transform *t, struct port points, struct port modes, ptrdiff_t n)
{
    for (ptrdiff_t k = 0; k < n; k++) {
        connect(points, k, 0, k, 1, 0);
        connect_pair(modes, k, k, -k, M_SQRT2, -M_PI / 4);
        t->angle[k] = 2 * M_PI * (double)k / (double)n;
        t->norm[k] = (double)n;
    }
}

/* cos(pi k (j + 1/2) / n); for Dirichlet ends, times (-1)^j */
static void like_ended_cell_modes(struct transform *t, struct port points, struct port modes,
                                  ptrdiff_t n, bool dirichlet)
{
    for (ptrdiff_t k = 0; k < n; k++) {
        const double angle = M_PI * (double)k / (double)n;
        connect(points, k, 0, interleaved(k, n), dirichlet && k % 2 ? -1 : 1, 0);
        connect_pair(modes, k, k, -k, 1, angle / 2);
        t->angle[k] = dirichlet ? M_PI - angle : angle;
        t->norm[k] = (double)n / (k == 0 ? 1 : 2);
    }
}

/* cos(pi k j / n), or the sine for Dirichlet ends.  At a node, such a wave is the sum of its values
 * in the two cells beside it over 2 cos(angle / 2), so the cells' transform serves.  That leaves
 * out only the cosine with k = n. */
static void like_ended_node_modes(struct transform *t, struct port points, struct port modes,
                                  ptrdiff_t n, bool dirichlet)
{
    const ptrdiff_t first = dirichlet ? 1 : 0;
    t->modes = n + 1 - 2 * first;
    for (ptrdiff_t k = first; k < first + t->modes; k++) {
        for (int which = 0; which < 2; which++) {
            const ptrdiff_t cell = index_clamp(k - which, 0, n - 1);
            connect(points, k, which, interleaved(cell, n), dirichlet && cell % 2 ? -1 : 1, 0);
        }
        const double angle = t->angle[k - first] = M_PI * (double)k / (double)n;
        const double supplement = M_PI * (double)(n - k) / (double)n;
        const ptrdiff_t slot = dirichlet ? n - k : k;
        t->norm[k - first] = (double)n / (k == 0 || k == n ? 1 : 2);
        if (k < n)
            connect_pair(modes, k - first, slot, -slot, 0.5 / sin(supplement / 2),
                         (dirichlet ? supplement : angle) / 2);
        points.in->of[k].zigzag = points.out->of[k].zigzag = k % 2 ? -1 : 1;
    }
    points.in->zigzags = points.out->zigzags = !dirichlet;
    if (!dirichlet)
        modes.in->of[n].tap[0] = modes.out->of[n].tap[0] = (struct tap){n + ZIGZAG, {1, 0}};
}

/* cos(pi (k + 1/2) d / n), where d is the distance in cells from the Neumann end */
static void mixed_modes(struct transform *t, struct port points, struct port modes, ptrdiff_t n,
                        enum location location, bool reversed)
{
    for (ptrdiff_t k = 0; k < n; k++) {
        const ptrdiff_t point = reversed ? t->points - 1 - k : k;
        const ptrdiff_t slot = interleaved(k, n);
        t->angle[k] = M_PI * ((double)k + 0.5) / (double)n;
        t->norm[k] = (double)n / 2;
        if (location == CELLS) {
            connect(points, point, 0, slot, k % 2 ? -1 : 1, -M_PI * (double)slot / (double)n);
            connect_pair(modes, k, k, -k - 1, 1, t->angle[k] / 2);
        } else {
            connect_pair(points, point, k, -k, 1, M_PI * (double)k / (double)(2 * n));
            connect(modes, k, 0, slot, 1, 0);
        }
    }
}

static bool taps_create(struct taps *taps, ptrdiff_t width, ptrdiff_t idle_slot)
{
    taps->of = aligned_zeros((size_t)width, sizeof *taps->of);
    for (ptrdiff_t k = 0; taps->of && k < width; k++)
        taps->of[k].tap[0].slot = taps->of[k].tap[1].slot = idle_slot;
    return taps->of != NULL;
}

bool transform_create(struct transform *t, enum location location, enum condition low,
                      enum condition high, ptrdiff_t n)
{
    t->points = point_count(location, low, n);
    t->modes = n;
    t->width = round_up(t->points, LANES);
    t->length = n;
    t->symmetric = low == WRAPPED || (location == CELLS && low == NEUMANN && high == DIRICHLET);
    t->fft = fft_create(t->length);
    t->angle = aligned_zeros((size_t)t->width, sizeof(double));
    t->norm = aligned_zeros((size_t)t->width, sizeof(double));
    if (!t->fft || !t->angle || !t->norm)
        return false;
    for (enum direction direction = TO_MODES; direction < DIRECTIONS; direction++)
        if (!taps_create(&t->in[direction], t->width, t->length + SINK) ||
            !taps_create(&t->out[direction], t->width, t->length + SILENCE))
            return false;

    const struct port points = {t, &t->in[TO_MODES], &t->out[TO_POINTS]};
    const struct port modes = {t, &t->in[TO_POINTS], &t->out[TO_MODES]};
    if (low == WRAPPED) {
        periodic_modes(t, points, modes, n);
    } else if (low != high) {
        mixed_modes(t, points, modes, n, location, low == DIRICHLET);
    } else if (location == CELLS) {
        like_ended_cell_modes(t, points, modes, n, low == DIRICHLET);
    } else {
        like_ended_node_modes(t, points, modes, n, low == DIRICHLET);
    }
    return true;
}

void transform_free(struct transform *t)
{
    fft_free(t->fft);
    free(t->angle);
    free(t->norm);
    for (enum direction direction = TO_MODES; direction < DIRECTIONS; direction++) {
        free(t->in[direction].of);
        free(t->out[direction].of);
    }
}

size_t transform_scratch(ptrdiff_t n)
{
    return (size_t)((n + SPARE_SLOTS) * BATCH + round_up(n + 1, WIDEST));
}

INLINE struct complex_vec weighted(struct complex_vec z, const struct tap *tap, bool turns)
{
    return turns ? times(z, tap->weight)
                 : (struct complex_vec){tap->weight.re * z.re, tap->weight.re * z.im};
}

INLINE struct complex_vec plus_weighted(struct complex_vec sum, struct complex_vec z,
                                        const struct tap *tap, bool turns)
{
    sum = plus_multiple(sum, tap->weight.re, z);
    return turns ? plus_multiple(sum, tap->weight.im, (struct complex_vec){-z.im, z.re}) : sum;
}

/* Returns the amount of the zigzag, if that is wanted. */
INLINE struct complex_vec feed(const struct taps *taps, int per_entry, bool turns, bool zigzags,
                               double *const rows[BATCH], ptrdiff_t width,
                               struct complex_vec *restrict z)
{
    struct complex_vec zigzag = {splat(0), splat(0)};
    for (ptrdiff_t i = 0; i < width; i += LANES) {
        vec re[LANES];
        vec im[LANES];
        UNROLL
        for (int r = 0; r < LANES; r++)
            re[r] = load(rows[r] + i);
        transpose(re);
        UNROLL
        for (int r = 0; r < LANES; r++)
            im[r] = load(rows[r + LANES] + i);
        transpose(im);
        UNROLL
        for (int k = 0; k < LANES; k++) {
            const struct complex_vec entry = {re[k], im[k]};
            const struct tap *tap = taps->of[i + k].tap;
            if (per_entry == 1) {
                z[tap->slot] = weighted(entry, tap, turns);
            } else {
                z[tap[0].slot] = plus_weighted(z[tap[0].slot], entry, &tap[0], turns);
                z[tap[1].slot] = plus_weighted(z[tap[1].slot], entry, &tap[1], turns);
            }
            if (zigzags)
                zigzag = plus_multiple(zigzag, taps->of[i + k].zigzag, entry);
        }
    }
    return zigzag;
}

INLINE void drain(const struct taps *taps, int per_entry, bool turns,
                  const struct complex_vec *zigzag, double *const rows[BATCH], ptrdiff_t width,
                  const struct complex_vec *restrict z)
{
    for (ptrdiff_t i = 0; i < width; i += LANES) {
        vec re[LANES];
        vec im[LANES];
        UNROLL
        for (int k = 0; k < LANES; k++) {
            const struct tap *tap = taps->of[i + k].tap;
            struct complex_vec entry = weighted(z[tap[0].slot], &tap[0], turns);
            if (per_entry == 2)
                entry = plus_weighted(entry, z[tap[1].slot], &tap[1], turns);
            if (zigzag)
                entry = plus_multiple(entry, taps->of[i + k].zigzag, *zigzag);
            re[k] = entry.re;
            im[k] = entry.im;
        }
        transpose(re);
        UNROLL
        for (int r = 0; r < LANES; r++)
            store(rows[r] + i, re[r]);
        transpose(im);
        UNROLL
        for (int r = 0; r < LANES; r++)
            store(rows[r + LANES] + i, im[r]);
    }
}

void transform_rows(const struct transform *t, enum direction direction, double *const rows[],
                    ptrdiff_t count, double *scratch)
{
    struct complex_vec *z = (struct complex_vec *)scratch;
    double *spare_row = (double *)(z + t->length + SPARE_SLOTS);
    double *batch[BATCH];
    for (ptrdiff_t r = 0; r < BATCH; r++)
        batch[r] = r < count ? rows[r] : spare_row;
    if (count < BATCH)
        memset(spare_row, 0, (size_t)t->width * sizeof *spare_row);

    direction = t->symmetric ? TO_MODES : direction;
    const struct taps *in = &t->in[direction];
    const struct taps *out = &t->out[direction];
    const ptrdiff_t overwritten = in->per_entry == 1 ? t->length : 0;
    memset(z + overwritten, 0, (size_t)(t->length + SPARE_SLOTS - overwritten) * sizeof *z);
    /* What lies past the last point could be anything, even infinite. */
    for (ptrdiff_t r = 0, last = t->width - LANES; in->zigzags && r < count; r++)
        store(batch[r] + last, keep(before(last, t->points), load(batch[r] + last)));
    /* Each kind of taps that there is gets a loop of its own. */
    if (in->zigzags)
        z[t->length + ZIGZAG] = feed(in, 2, false, true, batch, t->width, z);
    else if (in->per_entry == 2)
        feed(in, 2, true, false, batch, t->width, z);
    else if (in->turns)
        feed(in, 1, true, false, batch, t->width, z);
    else
        feed(in, 1, false, false, batch, t->width, z);
    fft_run(t->fft, z);
    if (out->zigzags)
        drain(out, 2, false, z + t->length + ZIGZAG, batch, t->width, z);
    else if (out->per_entry == 2)
        drain(out, 2, true, NULL, batch, t->width, z);
    else if (out->turns)
        drain(out, 1, true, NULL, batch, t->width, z);
    else
        drain(out, 1, false, NULL, batch, t->width, z);
}
