/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The conjugate gradients of src/linear/krylov.c, on a ring of masses and springs:
 *
 *     (A x)[k] = mass x[k] + sum over its two neighbours n of spring (x[k] - x[n]).
 *
 * The ring runs through both fields of a vector, and then through its extra entries. */

#include "tests.h"
#include "unit.h"

#include "grid/memory.h"
#include "linear/krylov.h"

enum { WIDTH = WIDEST + 3, HEIGHT = BLOCK + 2, AREA = WIDTH * HEIGHT };
enum { EXTRAS = 3, SIZE = AXES * AREA + EXTRAS };

enum flaw { NO_FLAW, NAN_SOURCE, ZERO_SOURCE, APPLY_FAILS, PRECONDITION_FAILS };

struct trial {
    double mass;
    double wobble; /* the share by which the preconditioner varies from call to call */
    enum flaw flaw;
};

struct ring {
    struct trial trial;
    struct grid grid;
    double springs[SIZE]; /* from each to the next */
    double direction[SIZE], followed[SIZE];
};

static double *entry(const struct ring *ring, struct vector x, ptrdiff_t k)
{
    return k < AXES * AREA ? x.field[k / AREA] + k % WIDTH + k % AREA / WIDTH * ring->grid.stride
                           : x.extra + (k - AXES * AREA);
}

static bool apply(void *context, struct vector x, struct vector image, double fall)
{
    struct ring *ring = context;
    (void)fall;
    for (ptrdiff_t k = 0; k < SIZE; k++) {
        const ptrdiff_t last = wrap(k - 1, SIZE);
        const double own = ring->direction[k] = *entry(ring, x, k);
        *entry(ring, image, k) = ring->trial.mass * own +
                                 ring->springs[last] * (own - *entry(ring, x, last)) +
                                 ring->springs[k] * (own - *entry(ring, x, wrap(k + 1, SIZE)));
    }
    return ring->trial.flaw != APPLY_FAILS;
}

static bool precondition(void *context, struct vector residual, struct vector preconditioned)
{
    const struct ring *ring = context;
    for (ptrdiff_t k = 0; k < SIZE; k++)
        *entry(ring, preconditioned, k) = *entry(ring, residual, k) *
                                          (1 + ring->trial.wobble * noise()) /
                                          (ring->springs[wrap(k - 1, SIZE)] + ring->springs[k]);
    return ring->trial.flaw != PRECONDITION_FAILS;
}

static void follow(void *context, double length)
{
    struct ring *ring = context;
    for (ptrdiff_t k = 0; k < SIZE; k++)
        ring->followed[k] += length * ring->direction[k];
}

struct outcome {
    struct convergence convergence;
    double error, follower_error;
    double fall; /* of the residual's energy */
};

/* Solves for a random solution, which is added to a vector of ones.  Without mass the source is
 * given a sum, which no x can balance. */
static struct outcome solve(struct trial trial, struct tolerance tolerance)
{
    struct ring ring = {.trial = trial,
                        .grid = make_grid((const ptrdiff_t[]){WIDTH, HEIGHT},
                                          (const enum side_kind[SIDES]){PERIODIC})};
    struct krylov_work work = {.fall = 1};
    struct vector x;
    struct vector exact;
    struct vector *const vectors[] = {
        &work.residual, &work.preconditioned, &work.direction, &work.image, &x, &exact};
    double extras[LENGTH(vectors)][EXTRAS] = {{0}};
    double **fields[AXES * LENGTH(vectors)];
    for (size_t k = 0; k < LENGTH(vectors); k++) {
        vectors[k]->extra = extras[k];
        for (enum axis c = X; c < AXES; c++)
            fields[AXES * k + c] = &vectors[k]->field[c];
    }
    struct team team = {0};
    struct region region = {0};
    void *memory = fields_allocate(&ring.grid, DENSE, LENGTH(fields), fields);
    require(memory && team_resize(&team, &ring.grid, 1, 1) && region_create(&region, &ring.grid));
    for (ptrdiff_t slab = 0; slab < region.slabs; slab++)
        region_fill(&region, slab, true);

    for (ptrdiff_t k = 0; k < SIZE; k++) {
        ring.springs[k] = pow(2, noise());
        *entry(&ring, exact, k) = trial.flaw == ZERO_SOURCE ? 0 : noise();
        *entry(&ring, x, k) = 1;
        *entry(&ring, work.direction, k) = *entry(&ring, work.image, k) = NAN; /* never read */
    }
    apply(&ring, exact, work.residual, 0);
    *entry(&ring, work.residual, 0) += trial.flaw == NAN_SOURCE ? NAN : trial.mass == 0 ? 1.0 : 0.0;

    const struct space space = {&ring.grid, &team, &region, grid_box(&ring.grid), AXES, EXTRAS};
    const struct linear_problem problem = {space, space, &work, &ring, apply, precondition, follow};
    precondition(&ring, work.residual, work.preconditioned);
    const double first = vector_dot(&space, work.residual, work.preconditioned);
    struct outcome outcome = {.convergence = krylov_solve(&problem, tolerance, x)};
    for (ptrdiff_t k = 0; k < SIZE; k++) {
        const double gain = *entry(&ring, x, k) - 1;
        outcome.error = worse(outcome.error, gain - *entry(&ring, exact, k));
        outcome.follower_error = worse(outcome.follower_error, gain - ring.followed[k]);
        *entry(&ring, exact, k) -= gain;
    }
    apply(&ring, exact, work.residual, 0);
    precondition(&ring, work.residual, work.preconditioned);
    outcome.fall = vector_dot(&space, work.residual, work.preconditioned) / first;

    region_free(&region);
    team_free(&team);
    free(memory);
    return outcome;
}

static double if_converged(struct outcome outcome, double value)
{
    return outcome.convergence.converged ? value : INFINITY;
}

/* Each of these asks in its own way for a fall of 1e-6, given a first energy of about 300.  An
 * iteration reduces the energy by less than a factor of ten. */
static void test_tolerances(void)
{
    static const struct {
        const char *name;
        struct tolerance tolerance;
    } rules[] = {{"what is allowed", {3e-4, 1e-20, 0.5, 0}},
                 {"the most fall", {0, 1e-6, 0.5, 0}},
                 {"the least fall", {1e9, 1e-20, 1e-6, 0}},
                 {"what is negligible", {0, 1e-20, 1e-20, 3e-4}}};
    for (size_t k = 0; k < LENGTH(rules); k++) {
        const struct outcome outcome = solve((struct trial){.mass = 0.1}, rules[k].tolerance);
        check(if_converged(outcome, fabs(log10(outcome.fall / 1e-6))), 1,
              "conjugate gradients stop at %s", rules[k].name);
    }
}

void test_krylov(void)
{
    const struct tolerance tight = {0, 1e-26, 1e-26, 0};
    const struct outcome plain = solve((struct trial){.mass = 0.1}, tight);
    check(if_converged(plain, plain.error), 1e-10, "conjugate gradients find the solution");
    check(plain.follower_error, 1e-13, "conjugate gradients tell a follower of every move");
    /* They need about 100, and steepest descent several times as many. */
    check((double)plain.convergence.iterations, 200, "conjugate gradients take few iterations");

    const struct outcome varied = solve((struct trial){.mass = 0.1, .wobble = 0.3}, tight);
    check(if_converged(varied, varied.error), 1e-10,
          "conjugate gradients bear a preconditioner that varies");
    const struct outcome idle = solve((struct trial){.mass = 0.1, .flaw = ZERO_SOURCE}, tight);
    check(if_converged(idle, idle.error + (double)idle.convergence.iterations), 0,
          "conjugate gradients do nothing without a source");
    test_tolerances();

    static const struct {
        const char *name;
        struct trial trial;
    } hopeless[] = {{"there is no solution", {.mass = 0}},
                    {"the matrix is indefinite", {.mass = -1}},
                    {"the source has NaN", {.mass = 0.1, .flaw = NAN_SOURCE}},
                    {"the operator fails", {.mass = 0.1, .flaw = APPLY_FAILS}},
                    {"the preconditioner fails", {.mass = 0.1, .flaw = PRECONDITION_FAILS}}};
    for (size_t k = 0; k < LENGTH(hopeless); k++)
        check(solve(hopeless[k].trial, tight).convergence.converged, 0,
              "conjugate gradients do not converge if %s", hopeless[k].name);
}
