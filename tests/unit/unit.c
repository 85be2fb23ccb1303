/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "unit.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct grid make_grid(const ptrdiff_t cells[AXES], const enum side_kind sides[SIDES])
{
    struct grid grid = {.cells = {cells[X], cells[Y]},
                        .spacing = {0.1, 0.13},
                        .sides = {sides[LEFT], sides[RIGHT], sides[BOTTOM], sides[TOP]}};
    grid_lay_out(&grid);
    return grid;
}

double noise(void)
{
    static unsigned short state[3] = {1, 2, 3};
    return 2 * erand48(state) - 1;
}

/* Prints a result, and adds it to the file that build-aux/suite-driver names, if any. */
static void record(const char *verdict, const char *text)
{
    printf("%s: %d lanes: %s\n", verdict, LANES, text);
    const char *path = getenv("REFMAP_TEST_RESULTS");
    if (!path)
        return;
    FILE *results = fopen(path, "a");
    if (!results || fprintf(results, ":test-result: %s %d lanes: %s\n", verdict, LANES, text) < 0 ||
        fclose(results) != 0) {
        perror(path);
        exit(EXIT_FAILURE);
    }
}

void check(double error, double tolerance, const char *format, ...)
{
    char name[128];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    char text[2 * sizeof name];
    (void)snprintf(text, sizeof text, "%s (error %.1e, tolerance %g)", name, error, tolerance);
    record(error <= tolerance ? "PASS" : "FAIL", text);
}
