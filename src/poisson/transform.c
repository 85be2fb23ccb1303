/* Every one of these transforms is a complex Fourier transform between two sparse matrices: an
 * entry enters or leaves through one or two weighted taps.  The whole is real, so it can carry one
 * row in its real part and another in its imaginary part.  The Fourier matrix is symmetric, so the
 * way back uses the same taps with their roles exchanged.
 *
 * The cosine transforms follow Makhoul (IEEE Trans. ASSP 28, 1980). */

#include "poisson/transform.h"

#include "grid/memory.h"

#include <stdlib.h>
#include <string.h>

/* Two slots follow the sequence: one that takes what is not wanted, and one that stays zero. */
enum { SINK, SILENCE, SPARE_SLOTS };

/* Where the taps of the points or of the modes are written. */
struct port {
    const struct transform *transform;
    struct taps *in, *out;
};

static void connect(struct port port, ptrdiff_t entry, int which, ptrdiff_t slot, double size,
                    double phase)
{
    const struct factor weight = {size * cos(phase), size * sin(phase)};
    slot = wrap(slot, port.transform->length);
    port.in->of[entry][which] = (struct tap){slot, weight};
    port.out->of[entry][which] = (struct tap){fft_place(port.transform->fft, slot), weight};
    port.in->per_entry = port.out->per_entry = which + 1;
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

/* cos(pi k j / n), or the sine for Dirichlet ends */
static void like_ended_node_modes(struct transform *t, struct port points, struct port modes,
                                  ptrdiff_t n, bool dirichlet)
{
    const ptrdiff_t first = dirichlet ? 1 : 0;
    t->modes = n + 1 - 2 * first;
    for (ptrdiff_t k = first; k <= n - first; k++) {
        connect(points, k, 0, k, 1, 0);
        connect_pair(modes, k - first, k, -k, 1, dirichlet ? -M_PI / 2 : 0);
        t->angle[k - first] = M_PI * (double)k / (double)n;
        t->norm[k - first] = (double)n / (k % n == 0 ? 1 : 2);
    }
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
        taps->of[k][0].slot = taps->of[k][1].slot = idle_slot;
    return taps->of != NULL;
}

bool transform_create(struct transform *t, enum location location, enum condition low,
                      enum condition high, ptrdiff_t n)
{
    t->points = point_count(location, low, n);
    t->modes = n;
    t->width = round_up(t->points, LANES);
    t->length = location == NODES && low == high && low != WRAPPED ? 2 * n : n;
    t->symmetric = low == WRAPPED || (low == NEUMANN && (location == NODES) == (high == NEUMANN));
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
    return (size_t)((2 * n + SPARE_SLOTS) * BATCH + round_up(n + 1, WIDEST));
}

INLINE void feed(const struct taps *taps, int per_entry, double *const rows[BATCH], ptrdiff_t width,
                 struct complex_vec *restrict z)
{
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
            const struct tap *tap = taps->of[i + k];
            if (per_entry == 1) {
                z[tap->slot] = times(entry, tap->weight);
            } else {
                z[tap[0].slot] = plus(z[tap[0].slot], times(entry, tap[0].weight));
                z[tap[1].slot] = plus(z[tap[1].slot], times(entry, tap[1].weight));
            }
        }
    }
}

INLINE void drain(const struct taps *taps, int per_entry, double *const rows[BATCH],
                  ptrdiff_t width, const struct complex_vec *restrict z)
{
    for (ptrdiff_t i = 0; i < width; i += LANES) {
        vec re[LANES];
        vec im[LANES];
        UNROLL
        for (int k = 0; k < LANES; k++) {
            const struct tap *tap = taps->of[i + k];
            struct complex_vec entry = times(z[tap[0].slot], tap[0].weight);
            if (per_entry == 2)
                entry = plus(entry, times(z[tap[1].slot], tap[1].weight));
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

void transform_rows(const struct transform *t, enum direction direction, double *rows,
                    ptrdiff_t stride, ptrdiff_t count, double *scratch)
{
    struct complex_vec *z = (struct complex_vec *)scratch;
    double *spare_row = (double *)(z + t->length + SPARE_SLOTS);
    double *batch[BATCH];
    for (ptrdiff_t r = 0; r < BATCH; r++)
        batch[r] = r < count ? rows + r * stride : spare_row;
    if (count < BATCH)
        memset(spare_row, 0, (size_t)t->width * sizeof *spare_row);

    direction = t->symmetric ? TO_MODES : direction;
    const struct taps *in = &t->in[direction];
    const struct taps *out = &t->out[direction];
    const ptrdiff_t overwritten = in->per_entry == 1 && t->length <= t->modes ? t->length : 0;
    memset(z + overwritten, 0, (size_t)(t->length + SPARE_SLOTS - overwritten) * sizeof *z);
    if (in->per_entry == 1)
        feed(in, 1, batch, t->width, z);
    else
        feed(in, 2, batch, t->width, z);
    fft_run(t->fft, z);
    if (out->per_entry == 1)
        drain(out, 1, batch, t->width, z);
    else
        drain(out, 2, batch, t->width, z);
}
