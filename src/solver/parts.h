/* What a simulation is made of, for the files that implement it. */
#ifndef VP_SOLVER_PARTS_H
#define VP_SOLVER_PARTS_H

#include "solver/integrator.h"
#include "solver/simulation.h"

struct vp_simulation {
  vp_model *model;
  vp_simulation_options settings;
  vp_team *team;
  vp_system *system;
  vp_integrator integrator;
  vp_notices notices;
  vp_program *watch; /* see watch.h */
  bool has_limits;   /* some of what it finds can end the run */
  vp_extent strain;  /* over the run so far */
  vp_magnitudes initial;
  double initial_modulus; /* the least of those that vary */
  double initial_sharpness; /* of the paper's model: the largest βΔρ along an axis, over the largest
                               ρ */
  vp_error failure;         /* once it is set, no other step is tried */
  double last_meaningful; /* the time at which a limit was met, or infinity */
  double milestone;       /* the time that had elapsed some hundred steps ago */
  bool found_unresolved, found_negative, found_weak_grip, began_afresh;
  double seconds;
  vp_arena arena; /* holds the edges' texts */
};

static inline const char *vp_field_name(vp_field field) {
  static const char *const NAMES[] = {"n", "rho", "ux", "uy"};
  return NAMES[field];
}

#endif
