/* A soft solid, described by its reference map xi: where each point of it started. */

#ifndef REFMAP_SOLID_SOLID_H
#define REFMAP_SOLID_SOLID_H

#include "flow/flow.h"
#include "grid/stencil.h"
#include "material/actuator.h"
#include "solid/fault.h"
#include "shape/outline.h"
#include "solid/window.h"

/* A spring that draws the material of a region to a rigid motion of its reference position. */
struct tether {
    struct shape region;
    double stiffness; /* acceleration per unit of displacement */
    struct point pivot;
    double cosine, sine; /* of the present angle */
    struct point offset;
};

struct solid {
    const struct grid *grid;
    const struct scheme *scheme;
    void *own; /* what the scheme keeps beside the state */
    const struct blur *blur;
    size_t number;
    struct shape shape;
    bool spans[AXES];

    struct material material;
    double modulus;  /* the greatest shear modulus */
    double *grading; /* on shape.coarse, the modulus as a fraction of that; NULL if uniform */
    double density, viscosity;
    double wave_speed;      /* of shear waves in it, undeformed */
    double extra_viscosity; /* kappa_e h sqrt(G rho) */

    LIST(struct tether) tethers;
    LIST(struct actuator) actuators;

    /* What it touched when it was made.  It sticks to these, and is not repelled by them. */
    bool touches[SIDES];
    LIST(const struct window *) clamps;
    ptrdiff_t pieces;

    /* The state, and that after the step in progress. */
    struct solid_state {
        struct window window;
        double slide[SIDES]; /* how far each side has moved along itself */
        bool gone;           /* out through a side; the window is its last */
    } now, next;
    bool banded; /* whether next holds the present state, with the whole band around it */
};

/* The threads that work on one solid together, each on its own rows. */
struct subteam {
    int rank, size;
    struct workspace *workspaces; /* one for each rank */
    const struct team *team;
};

/* The map found for a vec of the band's cells. */
struct fitted {
    double xi[AXES][LANES];
};

/* A segment of the surface that is alone in the square above a cell. */
struct chord {
    ptrdiff_t cell[AXES];
    size_t segment;
};

enum {
    MOST_ASPECT = 16, /* of a cell */
    LAYERS_PER_CELL = 2,
    MOST_LAYERS = LAYERS_PER_CELL * BAND * MOST_ASPECT + 1
};

/* One thread's work space and findings. */
struct workspace {
    _Alignas(64) LIST(ptrdiff_t) layers[MOST_LAYERS]; /* of cells, by index in the next window */
    LIST(struct fitted) fitted;
    outline segments;
    LIST(struct chord) chords;
    void *own; /* the scheme's, in one block */
    struct box inside;
    ptrdiff_t euler;
    struct fault fault;    /* in the present solid */
    struct fault earliest; /* in any that this thread has moved */
};

void workspace_free(struct workspace *workspace);

INLINE void subteam_wait(const struct subteam *subteam)
{
    if (subteam->size > 1)
        team_wait(subteam->team);
}

/* This thread's share of the rows of BOX. */
INLINE struct box subteam_share(const struct subteam *subteam, struct box box)
{
    const ptrdiff_t first = box.low[Y];
    const ptrdiff_t rows = box_size(box, Y);
    box.low[Y] = first + rows * subteam->rank / subteam->size;
    box.high[Y] = first + rows * (subteam->rank + 1) / subteam->size;
    return box;
}

/* The cells of the grid, or of its periodic continuation, whose centres are in a shape. */
struct box shape_cells(const struct shape *shape, const struct grid *grid, const bool spans[AXES]);

/* Gives a solid whose description is filled in its undeformed state. */
struct fault solid_start(struct solid *solid);
void solid_free(struct solid *solid);

/* Sets the modulus to VALUES at the points of shape.coarse where they are positive, and to nearby
 * values elsewhere.  False if memory is short. */
bool solid_grade(struct solid *solid, const double *values);

/* Starts the next state: how far the sides slide in a step of DT, and whether the solid has gone.
 */
void solid_begin_step(struct solid *solid, const struct flow *flow, double dt);

/* The acceleration that a tether gives the WANTED cells from (I, J) of a solid's WINDOW. */
struct vec2 tether_pull(const struct tether *tether, const struct solid *solid,
                        const struct window *window, ptrdiff_t i, ptrdiff_t j, mask wanted);

/* How a side of the grid holds the map of a solid: not at all, along the normal, or wholly. */
enum hold { LOOSE, SLIDING, GRIPPED };

struct grip {
    enum hold hold;
    struct point wall; /* the reference position of the side */
};

/* The hold that a SIDE would have on the material that started on it. */
enum hold solid_hold(const struct solid *solid, const struct walls *walls, enum side side);

/* What comes of that HOLD in the line that ends at CELL, the last before the side, in a STATE. */
struct grip solid_grip(const struct solid *solid, const struct solid_state *state, enum side side,
                       enum hold hold, const ptrdiff_t cell[AXES]);

/* The work of moving a solid, roughly, in cells. */
INLINE ptrdiff_t solid_workload(const struct solid *solid)
{
    const struct box box = solid->now.window.box;
    return solid->now.gone ? 0 : box_size(box, X) * box_size(box, Y);
}

/* These fill the band of the next state: the map from that in the solid, in the grid and beyond its
 * sides; and the distances from the surface.  Every member of a subteam calls those that take one. */
void solid_extrapolate(const struct solid *solid, const struct subteam *subteam);
void solid_wrap_map(const struct solid *solid);
void solid_fill_map_ghosts(const struct solid *solid, const struct walls *walls);
struct fault solid_find_distances(struct solid *solid, const struct subteam *subteam);

/* Bends the segments of a workspace's chords to follow the surface.  False if memory is short. */
bool solid_bend_chords(const struct solid *solid, struct workspace *workspace);

/* Finds the connected pieces of the new solid, and turns loose specks into fluid. */
struct fault solid_mend(struct solid *solid);

/* A reference point moved into the first period of each axis that the solid spans. */
INLINE struct point solid_fold(const struct solid *solid, struct point xi)
{
    const struct grid *grid = solid->grid;
    for (enum axis axis = X; axis < AXES; axis++)
        if (solid->spans[axis])
            xi.at[axis] -= grid_length(grid, axis) *
                           floor((xi.at[axis] - grid->origin[axis]) / grid_length(grid, axis));
    return xi;
}

/* The same for the points of XI that are WANTED.  The others become NaN, which costs a table
 * nothing to look up. */
INLINE struct vec2 solid_folds(const struct solid *solid, struct vec2 xi, mask wanted)
{
    for (int lane = 0; (solid->spans[X] || solid->spans[Y]) && lane < LANES; lane++) {
        const struct point folded =
            solid_fold(solid, (struct point){{xi.at[X][lane], xi.at[Y][lane]}});
        xi.at[X][lane] = folded.at[X];
        xi.at[Y][lane] = folded.at[Y];
    }
    return (struct vec2){
        {choose(wanted, xi.at[X], splat(NAN)), choose(wanted, xi.at[Y], splat(NAN))}};
}

#endif
