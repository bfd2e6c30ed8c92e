/* A tissue on a grid: the implicit system F(t, y, y′) = 0, as formulas.
 *
 * y holds an array for each field, each component of u, and each of the material's inner variables,
 * and F an equation for each. Fields lie on the cells' centres, and a component of u on the faces
 * normal to it.
 *
 * The edges may leave the matrix free to move as a rigid body. Each such mode has a moment, which
 * the solution keeps at zero: the net load on the mode or, with neither tether nor drag, the mode's
 * part in anchor·u. The balance implies the first, but through a sum that may be badly conditioned,
 * so the linear solvers always impose it. */
#ifndef VP_SCHEME_SYSTEM_H
#define VP_SCHEME_SYSTEM_H

#include "scheme/chain.h"
#include "scheme/program.h"
#include "scheme/vector.h"
#include "tissue/tissue.h"

enum { VP_MAX_INNER = VP_MAX_ORDER, VP_MAX_MODES = 3, VP_CHANNELS = 3 };
enum { VP_MAX_UNKNOWNS = VP_MAX_FIELDS + 2 + VP_CHANNELS * VP_MAX_INNER };

/* The last two serve the start. Their only unknown is a displacement; the state is VP_GIVEN. */
typedef enum {
  VP_MOTION,
  VP_BALANCE,  /* u, for a matrix that is purely elastic */
  VP_PRESTRESS /* the displacement whose elastic stress would balance the given state */
} vp_purpose;

typedef struct {
  const vp_model *model;
  const vp_simulation_options *settings; /* with the defaults filled in */
  vp_team *team;
  vp_purpose purpose;
  int order;
  bool in_forces;    /* the inner variables are forces, not stresses; see mechanics.c */
  bool is_continuum; /* every flux is plain, and the formulas are only to be read */
} vp_problem;

/* In this file, an int that is not a count or a position is a node of the system's formulas. */
typedef struct {
  int equation, at_rest; /* the second is an inner variable's value at the start */
  vp_place place;
} vp_unknown;

/* A field's flux along an axis at second order, and three of the things that it is made from. */
typedef struct {
  int flux, below, above, drift;
} vp_transport;

typedef struct {
  int value, laplacian, source;
  int slope[2], on_faces[2];
  vp_transport transport[2];
  int smooth_equation; /* without the fall back to second order; 0 if it has none */
  bool diffuses, is_conserved;
} vp_field_parts;

/* One scalar problem of the material: a stress or a force that answers a strain. */
typedef struct {
  vp_place place;
  double b_share, c_share; /* the strain's modulus is b_share·b + c_share·c */
  int strain, rate;
  int second; /* in forces, the term that c multiplies; `strain` is then b's alone */
  int trial;  /* the strain of VP_PRESTRESS's unknown */
  int stress, stiffness;
  int first, count; /* its inner variables, among the unknowns */
  int row, twin;    /* in forces: u's position, and the balance of an elastic solid */
} vp_channel;

typedef struct {
  int along[2];       /* the mode's displacement */
  int moment, weight; /* `weight` is the moment's change for a unit of the mode */
  int axis;           /* of a translation, or -1 for the rotation */
} vp_rigid_mode;

typedef struct {
  int u[2], v[2];
  int strain[2], shear_strain; /* normal ones; in a disc or sphere, radial and hoop */
  int dilation, dilation_rate;
  int active, stress, normal[2], shear; /* total stresses; `stress` is the mean normal one */
  int hold, hold_on[2];                 /* tether + cj·drag, on centres and on faces */
  int shear_modulus, bulk_modulus;      /* G and K, within an implicit step */
  int traction[2];                      /* the normal stress, which is right on the edges */
  int least_modulus;                    /* of those that vary, on centres; or -1 */
  int imbalance, load; /* the net and the gross load on a body that nothing holds */
  bool has_stress, is_elastic, has_drag, is_held, needs_prestress;
  int channel_count, mode_count;
  vp_channel channels[VP_CHANNELS];
  vp_rigid_mode modes[VP_MAX_MODES];
} vp_mechanics;

typedef struct {
  vp_hold matrix;
  int mask; /* 1 on this edge's faces, and 0 on all others */
  int load, displacement;
  int values[VP_MAX_FIELDS]; /* -1 where none is held */
} vp_edge_parts;

/* The first knobs. As ONSET rises from 0 to 1, a term that can jump goes from its value at the time
 * BEFORE to that at TIME. Before time 0, the edges have no load and no displacement. */
enum { VP_KNOB_TIME, VP_KNOB_CJ, VP_KNOB_ONSET, VP_KNOB_BEFORE, VP_OWN_KNOBS };

typedef struct {
  vp_problem problem;
  const vp_tissue *tissue;
  vp_grid grid;
  int space; /* dimensions of the body: 3 for a sphere */
  vp_formulas formulas;
  int fields, axes; /* the first unknowns: fields, then components of u */
  int count;        /* of `unknowns`, some of which VP_PRESTRESS only gives values to */
  vp_unknown unknowns[VP_MAX_UNKNOWNS];
  vp_space whole, visible; /* all that is solved for; the fields and u */
  /* The inner variables whose error counts. Under a constant law, and unless an edge is moved, they
   * follow from the fields and u, and none does. */
  vp_space hidden;
  vp_field_parts field[VP_MAX_FIELDS];
  vp_edge_parts edges[4];
  vp_mechanics mechanics;
  vp_chain chain; /* if the law is constant */
  bool is_network;
  /* The terms that read t, in the tissue's inputs. Each is the operand of a VP_OP_LINEAR. */
  vp_graph timed;
  bool is_timed;
  /* One number: while it is positive, the fields' smooth equations are all but the true ones. */
  int smoothness;
  vp_program *residual;
  vp_error refusal; /* met while the formulas were written */
} vp_system;

/* The system borrows what the problem points to. */
vp_status vp_system_create(const vp_problem *problem, vp_system **system, vp_error *error);
void vp_system_free(vp_system *system);

static inline ptrdiff_t vp_array_at(const vp_system *system, int unknown) {
  return unknown * system->grid.size;
}

/* A state, and the one that VP_BALANCE and VP_PRESTRESS are given. */
typedef struct {
  const double *y, *yp, *given;
} vp_state;

static inline vp_run vp_run_at(vp_state state) {
  return (vp_run){.from = {[VP_Y] = state.y, [VP_RATE] = state.yp, [VP_GIVEN] = state.given}};
}

/* F and the modes' moments, at the time that the knob holds. */
void vp_system_residual(vp_system *system, vp_state state, double *residual, double *moments);

/* Any formula's value: an array, or one number. The first returns whether there was memory, and the
 * second gives NaN if not. */
bool vp_system_array(vp_system *system, vp_state state, int node, vp_place place, double *array);
double vp_system_number(vp_system *system, vp_state state, int node);

/* Copies between y or F and the same numbers without padding. */
size_t vp_system_packed_size(const vp_system *system);
void vp_system_pack(const vp_system *system, const double *y, double *packed);
void vp_system_unpack(const vp_system *system, const double *packed, double *y);

#endif
