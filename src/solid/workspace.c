/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "solid/workspace.h"

#include <stdlib.h>

void workspace_free(struct workspace *workspace)
{
    for (size_t k = 0; k < LENGTH(workspace->layers); k++)
        free(workspace->layers[k].items);
    free(workspace->fitted.items);
    free(workspace->segments.items);
    free(workspace->chords.items);
    free(workspace->own);
}
