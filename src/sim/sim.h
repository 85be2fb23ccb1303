/* A simulation: fluid and bodies on one grid.
 *
 * The engine calls nothing back.  What depends on time (the sides' velocity, the body force, the
 * tethers' poses, the actuators' tables) is an input, which the caller sets beforehand. */

#ifndef REFMAP_SIM_SIM_H
#define REFMAP_SIM_SIM_H

#include "flow/barrier.h"
#include "solid/marker.h"
#include "mixture/scheme.h"

enum viscous_scheme { CHEAPER_SCHEME, EXPLICIT_SCHEME, IMPLICIT_SCHEME };

struct settings {
    double density, viscosity;
    double gravity[AXES];
    double extra_viscosity; /* kappa_e */
    double fixed_step;      /* or zero */
    enum viscous_scheme viscous_scheme;
    bool converge, sharp, conserve_area, track_losses;
};

/* The part of the state that is no field. */
struct clock {
    double time;
    uint64_t steps;
    double last_dt, earlier_dt;
    int calm_steps;  /* since the last sudden change, up to a few */
    bool solenoidal; /* whether the velocity has been projected since it was last set */
    double viscous_loss, extra_loss;
};

/* How the step in progress compares with those before it. */
struct pace {
    double usual;    /* their length if it is shorter, and otherwise its own */
    double residual_share; /* the share of what they left over that it leaves too */
};

enum stage { PREDICT, ADVECT, MOVE_SOLIDS, MIX, COUPLE, DIFFUSE, PROJECT, FINISH, STAGES };

/* Fields that carry the bodies' effect into the flow, within the two regions. */
struct coupling {
    struct region before; /* the mixture's at the start of the step */
    struct region swept;  /* that and the mixture's at its end */
    double *acceleration[AXES];
    /* While the simulation is mixed, the force of its buffers; in a step, the force that the start
     * of the step contributes. */
    double *carried[AXES];
    double *excess_beta;
    void *memory;
};

/* The parts of the fluid that obstacles cut off from each other, as the sides meet them. */
struct chambers {
    size_t obstacles; /* how many there were when these were found */
    int32_t count;
    int32_t *of_edge; /* by side_start */
};

struct holder {
    struct obstacle *obstacle;
    const struct held_cell *cell;
};

/* The cells inside obstacles, each once. */
struct holding {
    size_t obstacles; /* how many there were when these were listed */
    struct barrier barrier;
    LIST(struct holder) holders; /* of the barrier's cells */
};

struct sim {
    struct grid grid;
    const struct scheme *scheme;
    struct blur blur;
    struct settings settings;
    struct team team;
    struct workspace *workspaces; /* one for each thread */

    struct clock clock;
    struct pace pace;
    struct flow flow;
    LIST(struct solid *) solids;
    LIST(struct obstacle *) obstacles;
    LIST(struct probe) probes;
    LIST(struct point) tracers;
    bool tethered;           /* whether any solid is */
    double body_force[AXES]; /* an input: per unit volume, at the middle of the step */

    /* Derived from the state when needed. */
    struct window walls[SIDES];
    struct chambers chambers;
    struct holding holding;
    struct mixture mixture;
    struct coupling coupling;
    bool mixed, accelerated, levelled;
    double pressure_level;

    double seconds[STAGES]; /* spent in each stage so far */
};

/* sim.c: creation.  A new simulation is at rest, on one thread.  NULL if memory is short. */
struct sim *sim_create(const struct grid *grid, const struct settings *settings);
void sim_free(struct sim *sim);

/* Uses up to THREADS threads; fewer on a small grid.  False if memory is short. */
bool sim_use_threads(struct sim *sim, int threads);

/* Sets the velocity of the cells from VALUES, a pair for each, row by row; or if UNIFORM one for
 * all. */
void sim_set_velocity(struct sim *sim, const double *values, bool uniform);

/* Sets the sides' velocity, in the order of struct walls: at the end of the next step, and if NOW
 * at present too. */
struct fault sim_set_walls(struct sim *sim, const double *values, bool now);

/* Notes that the state or the set-up was changed from outside. */
void sim_disturb(struct sim *sim);

/* bodies.c: what a simulation holds.  Those that take a shape leave it empty. */
struct solid_description {
    struct material material;
    double modulus, density, viscosity;
    bool spans[AXES];
    /* At the points of shape.coarse, or NULL: the modulus, and a pair for the velocity. */
    const double *moduli, *velocities;
};

struct fault sim_add_solid(struct sim *sim, struct shape *shape,
                           const struct solid_description *description);
struct fault sim_add_obstacle(struct sim *sim, struct shape *shape, const bool spans[AXES]);
struct fault sim_add_tether(struct sim *sim, struct solid *solid, struct shape *region,
                            struct point pivot, double stiffness);
struct fault sim_add_actuator(struct sim *sim, struct solid *solid, struct shape *region);
struct fault sim_add_probe(struct sim *sim, const struct solid *solid, struct point reference);
struct fault sim_add_tracers(struct sim *sim, size_t count, unsigned long seed);

/* mixing.c.  A solid as it is now; the same with its whole band; or after the step in progress. */
enum version { NOW, BANDED, NEXT };

/* Lists where the bodies appear on the grid, with the cells within DISTANCE of them. */
bool sim_list_images(const struct sim *sim, enum version version, double distance,
                     image_list *images);

/* Makes the mixture of the bodies by mixture_blend: at the end of STEP, or if that is NULL as now.
 */
struct fault sim_blend(struct sim *sim, const struct flow_step *step, buffer_job *use,
                       const void *context);

/* Brings all that is derived from the state up to date, given the inputs for the present time. */
struct fault sim_mix(struct sim *sim);

/* Brings the stress that users see up to date in a mixed simulation.  False if memory is short. */
bool sim_keep_stress(struct sim *sim);

/* limits.c: the time step. */
enum limit { ADVECTION, VISCOSITY, SHEAR_WAVES, SOLID_VISCOSITY, TETHERS, BODY_FORCES, LIMITS };

struct plan {
    double limits[LIMITS]; /* infinite where one does not apply */
    double dt;             /* the least of them, or the fixed step */
    bool implicit;
};

/* Plans the next step of a mixed simulation, allowing for next_walls too if AHEAD. */
struct plan sim_plan(const struct sim *sim, bool ahead);

/* pace.c: the length of recent steps, slivers aside; zero before the first. */
double usual_step(const struct clock *clock);

/* Sets the pace of a step of DT; and enters that in the clock, just before flow_accept. */
void pace_begin(struct sim *sim, double dt);
void pace_end(struct sim *sim, double dt);

/* step.c.  A fault leaves the state as it was. */

/* Removes the divergence of a mixed simulation's velocity, which must precede its next step. */
struct fault sim_make_solenoidal(struct sim *sim);

/* Steps a mixed simulation by DT to the time END, given the inputs for then. */
struct fault sim_step(struct sim *sim, double dt, double end);

/* moving.c: finds the next state of every solid; and, once that is accepted, moves the probes,
 * whose histories must have room, and the tracers. */
struct fault move_solids(struct sim *sim, const struct flow_step *step);
void move_markers(struct sim *sim, double dt);

/* coupling.c: for the step and the diagnostics. */
bool coupling_create(struct coupling *coupling, const struct grid *grid);
void coupling_free(struct coupling *coupling);

/* The acceleration of plain fluid by gravity and the body force. */
struct point coupling_uniform(const struct sim *sim);

/* Brings acceleration and excess_beta up to date with the state and its mixture. */
void coupling_accelerate(struct sim *sim);

/* The same at the start of a step, which uses up the carried force: the simulation is then no
 * longer mixed. */
void coupling_begin(struct sim *sim, double dt);

/* Makes the mixture that of the end of the step, and adds the bodies' effect to flow.next and
 * to the STEP's density. */
struct fault coupling_end(struct sim *sim, struct flow_step *step);

/* drift.c.  Advection in the paper's form does not conserve momentum exactly, nor does a density
 * that is rebuilt from the level set.  Along a periodic axis with nothing to push against, the
 * error would build up as a drift of the whole, and is taken out by adding a uniform velocity. */
bool drifts(const struct sim *sim, enum axis axis);

/* The mean momentum per unit volume of a component of the velocity, in the present mixture. */
double mean_momentum(const struct sim *sim, double *velocity);

/* Gives a component of flow.next the mean momentum WANTED. */
void remove_drift(struct sim *sim, enum axis axis, double wanted);

/* chambers.c: stops flow.next_walls where obstacles cover them, and balances them in each chamber.
 */
struct fault chambers_balance(struct sim *sim);

/* holding.c: what obstacles do in a step, in order.  The first is false if memory is short, and
 * the last stands for flow_project. */
bool hold_reserve(struct sim *sim);
void hold_acceleration(struct sim *sim, double dt);
void hold_edges(struct sim *sim);
void hold_velocity(struct sim *sim, double dt);
bool hold_projection(struct sim *sim, const struct flow_step *step);

/* Stops the state's own velocity inside obstacles. */
void hold_state(struct sim *sim);

#endif
