/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "linear/pencil.h"

#include "grid/memory.h"
#include "grid/ruler.h"

#include <gsl/gsl_eigen.h>
#include <stdlib.h>

static void add_entry(struct entry *to, double stiffness, double mass)
{
    to->stiffness += stiffness;
    to->mass += mass;
}

/* Joins point K to the next by an element of some STIFFNESS and MASS. */
static void join(const struct pencil *pencil, ptrdiff_t k, double stiffness, double mass)
{
    const ptrdiff_t next = wrap(k + 1, pencil->points);
    add_entry(&pencil->own[k], stiffness, mass / 3);
    add_entry(&pencil->own[next], stiffness, mass / 3);
    if (!pencil_holds(pencil, k) && !pencil_holds(pencil, next))
        add_entry(&pencil->link[k], -stiffness, mass / 6);
}

bool pencil_create(struct pencil *pencil, const struct grid *grid, enum axis axis,
                   enum location location, struct conditions conditions)
{
    const ptrdiff_t n = grid->cells[axis];
    const bool fixed[2] = {conditions.on[low_side(axis)] == DIRICHLET,
                           conditions.on[high_side(axis)] == DIRICHLET};
    pencil->points = point_count(location, conditions.on[low_side(axis)], n);
    pencil->first = location == NODES && fixed[0];
    pencil->end = pencil->points - (location == NODES && fixed[1]);
    pencil->cyclic = conditions.on[low_side(axis)] == WRAPPED;
    pencil->floats = !fixed[0] && !fixed[1];
    pencil->own = aligned_zeros(2 * (size_t)pencil->points, sizeof *pencil->own);
    if (!pencil->own)
        return false;
    pencil->link = pencil->own + pencil->points;
    for (ptrdiff_t k = 0; k < n; k++) {
        const double size = relative_size(grid, axis, k);
        if (location == NODES) {
            join(pencil, k, 1 / size, size);
            continue;
        }
        const int walls = (k == 0 && fixed[0]) + (k == n - 1 && fixed[1]);
        add_entry(&pencil->own[k], 2 * walls / size, size);
        if (k + 1 < n || pencil->cyclic)
            join(pencil, k, 1 / relative_gap(grid, axis, k + 1), 0);
    }
    return true;
}

void pencil_free(struct pencil *pencil)
{
    free(pencil->own);
}

/* Adds the COUNT points from FIRST to the dense matrices K and M. */
static void spread(const struct pencil *pencil, ptrdiff_t first, ptrdiff_t count, double *stiffness,
                   double *mass)
{
    for (ptrdiff_t k = 0; k < count; k++) {
        const ptrdiff_t next = wrap(k + 1, pencil->points);
        const ptrdiff_t places[] = {k + k * count, k + next * count, next + k * count};
        for (size_t p = 0; p < (next < count ? LENGTH(places) : 1); p++) {
            const struct entry entry = (p == 0 ? pencil->own : pencil->link)[first + k];
            stiffness[places[p]] += entry.stiffness;
            mass[places[p]] += entry.mass;
        }
    }
}

/* The product V . M V, where V is on the COUNT points from FIRST. */
static double mass_of(const struct pencil *pencil, ptrdiff_t first, ptrdiff_t count,
                      const double *v)
{
    double sum = 0;
    for (ptrdiff_t k = 0; k < count; k++) {
        const ptrdiff_t next = wrap(k + 1, pencil->points);
        sum += v[k] * (pencil->own[first + k].mass * v[k] +
                       (next < count ? 2 * pencil->link[first + k].mass * v[next] : 0));
    }
    return sum;
}

bool pencil_modes(const struct pencil *pencil, ptrdiff_t first, ptrdiff_t count, double *values,
                  double *vectors)
{
    const size_t n = (size_t)count;
    if (n == 0)
        return true;
    double *dense = aligned_zeros(2 * n * n, sizeof(double));
    gsl_eigen_gensymmv_workspace *workspace = gsl_eigen_gensymmv_alloc(n);
    bool solved = dense && workspace;
    if (solved) {
        spread(pencil, first, count, dense, dense + n * n);
        gsl_matrix_view stiffness = gsl_matrix_view_array(dense, n, n);
        gsl_matrix_view mass = gsl_matrix_view_array(dense + n * n, n, n);
        gsl_matrix_view v = gsl_matrix_view_array(vectors, n, n);
        gsl_vector_view lambda = gsl_vector_view_array(values, n);
        solved = !gsl_eigen_gensymmv(&stiffness.matrix, &mass.matrix, &lambda.vector, &v.matrix,
                                     workspace) &&
                 !gsl_eigen_gensymmv_sort(&lambda.vector, &v.matrix, GSL_EIGEN_SORT_VAL_ASC) &&
                 !gsl_matrix_transpose(&v.matrix);
    }
    for (double *v = vectors; solved && v < vectors + n * n; v += n) {
        const double scale = 1 / sqrt(mass_of(pencil, first, count, v));
        for (size_t k = 0; k < n; k++)
            v[k] *= scale;
    }
    gsl_eigen_gensymmv_free(workspace);
    free(dense);
    return solved;
}
