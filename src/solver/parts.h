/* What a simulation is made of, for the files that implement it. */
#ifndef VP_SOLVER_PARTS_H
#define VP_SOLVER_PARTS_H

#include "solver/integrator.h"
#include "solver/regrid.h"
#include "solver/simulation.h"

typedef struct vp_check vp_check;

/* What a run began with. At rest, y holds only the fields and u, as they were given. */
typedef struct {
  double t, *y;
  bool at_rest;
} vp_origin;

/* See pole.c. */
typedef struct {
  int margin;    /* a formula on the centres */
  bool is_local; /* no long-range stress holds back the shortest waves */
  bool is_near;  /* the margin is small, and is read at every step */
  double judged; /* the least margin at the last verdict */
} vp_pole;

/* The largest speed of the matrix, when a steady state was last looked for. */
typedef struct {
  long step;
  double t, speed;
  bool has_settled;
} vp_flow;

/* What a disturbed copy did, from the last state that seemed steady; see outlook.c. */
typedef struct {
  double restless_until; /* 0 if it stayed */
  bool is_unstable;
} vp_outlook;

struct vp_simulation {
  vp_model *model;
  vp_simulation_options settings;
  vp_team *team;
  vp_system *system;
  vp_integrator integrator;
  vp_notices notices;
  vp_origin origin;
  vp_check *check;   /* see check.h; NULL if it is off */
  vp_program *watch; /* see watch.h */
  bool reads_each_step;
  vp_extent strain; /* over the run so far */
  vp_pole pole;
  vp_flow flow;
  vp_magnitudes initial;
  double initial_modulus; /* the least of those that vary */
  double initial_sharpness; /* of the paper's model: the largest βΔρ along an axis, over the largest
                               ρ */
  vp_error failure;         /* once it is set, no other step is tried */
  double last_meaningful; /* the time at which a limit was met, or infinity */
  double milestone;       /* the time reached some hundred steps ago */
  bool found_negative, found_weak_grip, found_fold, found_unstable, began_afresh;
  vp_outlook outlook;
  long was_slow_at; /* the last step at which the rates were within the `steady` asked for */
  double seconds;
  vp_arena arena; /* holds the edges' texts */
};

/* The same problem with other options, from a state of `parent`, which must outlive it. It does not
 * check its grid. `ways`, which may be NULL, gets how each array was moved. */
vp_status vp_simulation_twin(const vp_simulation *parent, const vp_simulation_options *options,
                             const vp_origin *from, vp_regrid_way *ways, vp_simulation **twin,
                             vp_error *error);

/* A field of the state shown, in the grid's layout. */
static inline const double *vp_field_values(const vp_simulation *simulation, int field) {
  return vp_values(simulation->integrator.y) + vp_array_at(simulation->system, field);
}

static inline vp_extent vp_field_extent(const vp_simulation *simulation, int field) {
  return vp_array_extent(&simulation->system->grid, VP_CENTRES, vp_field_values(simulation, field));
}

static inline const char *vp_field_name(vp_field field) {
  static const char *const NAMES[] = {"n", "rho", "ux", "uy"};
  return NAMES[field];
}

#endif
