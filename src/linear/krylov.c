/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "linear/krylov.h"

/* A hundred times what a problem with a solution usually needs. */
enum { MOST_ITERATIONS = 2000 };

/* No iteration is trusted to reduce the energy by more than this. */
static const double BEST_FALL = 0.02;

struct convergence krylov_solve(const struct linear_problem *problem, struct tolerance tolerance,
                                struct vector x)
{
    struct krylov_work *work = problem->work;
    const struct space *residuals = &problem->residuals;
    struct convergence result = {0};
    double enough = 0;
    double curvature = 0;
    double last = 0;
    while (problem->precondition(problem->context, work->residual, work->preconditioned)) {
        const double energy = vector_dot(residuals, work->residual, work->preconditioned);
        if (result.iterations == 0) {
            enough = fmax(tolerance.negligible, clamp(tolerance.allowed, tolerance.most * energy,
                                                      tolerance.least * energy));
        } else {
            work->fall = fabs(energy / last);
        }
        last = energy;
        result.converged = isfinite(energy) && fabs(energy) <= enough;
        if (result.converged || !isfinite(energy) || result.iterations == MOST_ITERATIONS)
            break;

        const double turn =
            result.iterations == 0
                ? 0
                : -vector_dot(residuals, work->image, work->preconditioned) / curvature;
        vector_combine(&problem->solutions, 1, work->preconditioned, turn, work->direction);
        if (!problem->apply(problem->context, work->direction, work->image, enough / fabs(energy)))
            break;
        curvature = vector_dot(residuals, work->image, work->direction);
        if (!(curvature > 0))
            break;

        const double length = energy / curvature;
        vector_combine(&problem->solutions, length, work->direction, 1, x);
        if (problem->follow)
            problem->follow(problem->context, length);
        result.iterations++;
        result.converged = fmax(work->fall, BEST_FALL) * fabs(energy) <= enough;
        if (result.converged)
            break;
        vector_combine(residuals, -length, work->image, 1, work->residual);
    }
    return result;
}
