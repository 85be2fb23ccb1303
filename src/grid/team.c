#include "grid/team.h"

#include "grid/memory.h"

#include <stdlib.h>

bool team_resize(struct team *team, const struct grid *grid, int size, size_t scratch_doubles)
{
    if (size == team->size)
        return true;
    struct team resized = {.size = size};
    resized.scratch_doubles = (size_t)round_up((ptrdiff_t)scratch_doubles, WIDEST);
    resized.scratch = aligned_zeros((size_t)size * resized.scratch_doubles, sizeof(double));
    resized.row_sums = aligned_zeros((size_t)grid->cells[Y] + 1, sizeof(double));
    if (!resized.scratch || !resized.row_sums) {
        team_free(&resized);
        return false;
    }
    team_free(team);
    *team = resized;
    return true;
}

void team_free(struct team *team)
{
    free(team->scratch);
    free(team->row_sums);
}

double team_total(const struct team *team, ptrdiff_t rows)
{
    double total = 0;
    for (ptrdiff_t j = 0; j < rows; j++)
        total += team->row_sums[j];
    return total;
}
