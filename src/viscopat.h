/* viscopat: mechanical pattern formation in a viscoelastic matrix. The whole C interface.
 *
 * A function that can fail returns a status and, if `error` is not NULL, a message. On failure it
 * leaves NULL in the handle that it would have made. Every vp_*_free accepts NULL. Laws and models
 * never change, so threads may share them; a simulation or an output belongs to one thread at a
 * time. The library does not print, exit or handle signals. */
#ifndef VISCOPAT_H
#define VISCOPAT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define VP_VERSION "1.1.0"

#if defined(__GNUC__)
#define VP_API __attribute__((visibility("default")))
#else
#define VP_API
#endif

/* The version of the library in use, which may be later than VP_VERSION. */
VP_API const char *vp_version(void);

/* ---- Errors ---- */

typedef enum {
  VP_OK = 0,
  VP_INVALID = 1,   /* an argument is out of range */
  VP_NO_MEMORY = 2, /* an allocation failed */
  VP_SINGULAR = 3,  /* the model's dispersion relation has a pole */
  VP_FAILED = 4,    /* a numerical method did not converge */
  VP_IO = 5         /* a file could not be read or written */
} vp_status;

typedef struct {
  vp_status status;
  char message[1024];
} vp_error;

/* ---- Laws ---- */

/* The highest time derivative in a law. */
#define VP_MAX_ORDER 32

typedef struct vp_law vp_law;

/* Σ a[j] ∂ₜʲσ = Σ b[j] ∂ₜʲε + Σ c[j] ∂ₜʲθ I, for j < count. `b` and `c` may be NULL for zeros. */
VP_API vp_status vp_law_create(size_t count, const double *a, const double *b, const double *c,
                               vp_law **law, vp_error *error);

/* Elements. Where `nu` or `mu` is NULL, the element follows the model's nu in 2D. */
VP_API vp_status vp_law_spring(double E, const double *nu, vp_law **law, vp_error *error);
VP_API vp_status vp_law_dashpot(double eta, const double *mu, vp_law **law, vp_error *error);

/* Elements whose modulus is a term, such as "E*(1 + rho)", of the model that takes the law. */
VP_API vp_status vp_law_varying_spring(const char *E, const double *nu, vp_law **law,
                                       vp_error *error);
VP_API vp_status vp_law_varying_dashpot(const char *eta, const double *mu, vp_law **law,
                                        vp_error *error);

/* Joins laws. The caller still owns the parts, and may free them at once. */
VP_API vp_status vp_law_series(size_t count, const vp_law *const *parts, vp_law **law,
                               vp_error *error);
VP_API vp_status vp_law_parallel(size_t count, const vp_law *const *parts, vp_law **law,
                                 vp_error *error);

VP_API void vp_law_free(vp_law *law);

/* ---- Models ---- */

typedef struct vp_model vp_model;

typedef struct {
  const char *name;
  double value;
} vp_parameter;

/* The paper's model. Of D, alpha, r, s, lambda, tau, beta, rho0 and nu, those that are not listed
 * take the base case. The caller still owns the law. */
VP_API vp_status vp_model_create(const vp_law *law, size_t count, const vp_parameter *parameters,
                                 vp_model **model, vp_error *error);

/* A term is a formula as text, such as "tau*n/(1 + n^2)*(rho + beta*laplacian.rho)". */
typedef struct {
  const char *name, *term;
} vp_named_term;

/* A field of a tissue. The texts are terms, and NULL is 0. */
typedef struct {
  const char *name;
  const char *uniform; /* reads only parameters; NULL is 1 */
  const char *diffusion, *long_range_diffusion, *source;
  size_t taxis_count, long_range_taxis_count;
  const vp_named_term *taxis, *long_range_taxis; /* by the field that attracts */
  int not_carried;                               /* nonzero: it does not move with the matrix */
  int is_signed;                                 /* nonzero: it may be negative */
} vp_tissue_field;

/* Later versions add members at the end only. */
typedef struct {
  size_t size; /* sizeof(vp_tissue_options) */
  size_t field_count, parameter_count;
  const vp_tissue_field *fields;
  const vp_parameter *parameters;
  const vp_law *law; /* NULL: no mechanics, and none of the terms below */
  const char *nu;    /* reads only parameters; NULL is 0.25 */
  const char *active_stress, *tether, *drag, *force[2];
} vp_tissue_options;

/* A model with any fields and terms. All is copied, and the caller still owns the law. */
VP_API vp_status vp_tissue_create(const vp_tissue_options *options, vp_model **model,
                                  vp_error *error);

VP_API vp_status vp_model_get(const vp_model *model, const char *name, double *value,
                              vp_error *error);

/* rate[i] is the largest real part of the dispersion relation's roots at the angular wavenumber
 * k[i], in `dim` (1 or 2) dimensions. */
VP_API vp_status vp_model_growth_rate(const vp_model *model, int dim, size_t count, const double *k,
                                      double *rate, vp_error *error);

VP_API void vp_model_free(vp_model *model);

/* ---- Simulations ---- */

typedef struct vp_simulation vp_simulation;

typedef enum { VP_PERIODIC = 0, VP_WALL = 1 } vp_boundary;
typedef enum { VP_FITTED = 0, VP_UPWIND = 1 } vp_scheme;
typedef enum { VP_LINEAR_AUTO = 0, VP_LINEAR_KLU = 1, VP_LINEAR_KRYLOV = 2 } vp_linear;
typedef enum { VP_FIELD_N = 0, VP_FIELD_RHO = 1, VP_FIELD_UX = 2, VP_FIELD_UY = 3 } vp_field;
typedef enum { VP_FLAT = 0, VP_DISC = 1, VP_SPHERE = 2 } vp_geometry;
typedef enum { VP_LEFT = 0, VP_RIGHT = 1, VP_BOTTOM = 2, VP_TOP = 3 } vp_side;
typedef enum { VP_EDGE_NONE = 0, VP_EDGE_WALL = 1, VP_EDGE_FIXED = 2, VP_EDGE_FREE = 3 } vp_hold;

typedef struct {
  const char *name;
  const double *values;
} vp_named_values;

/* Terms are text, in t and, in 2D, x and y. NULL is none. */
typedef struct {
  /* VP_EDGE_NONE is a wall if anything is given on this axis, or else as `boundary` says. */
  vp_hold matrix;
  const char *load;         /* of a free edge: the normal total stress, positive in tension */
  const char *displacement; /* of a wall or a fixed edge, outward */
  size_t value_count;
  const vp_named_term *values; /* the fields that are held at the edge */
} vp_edge;

/* Zero asks for a member's default. Later versions add members at the end only, and use `size` to
 * tell which of them the caller knew. */
typedef struct {
  size_t size;             /* sizeof(vp_simulation_options) */
  size_t cells[2];         /* cells[1] is 0 in 1D */
  double length[2];        /* 1 */
  vp_boundary boundary[2]; /* periodic */
  /* By vp_field: values on the cell centres, x fastest, which are copied. NULL is the uniform
   * steady state of the paper's model, or the `uniform` level of a tissue's field. */
  const double *initial[4];
  vp_scheme scheme;
  vp_linear linear;
  double rtol;        /* 1e-6 */
  double atol;        /* 1e-9 */
  long max_steps;     /* 1,000,000 over the life of the simulation */
  int threads;        /* the cores that the process may use, on a grid large enough to gain */
  int allow_singular; /* nonzero: simulate a model that would be refused with VP_SINGULAR */
  size_t start_count;
  const vp_named_values *starts; /* like `initial`, by name: a field, "ux" or "uy" */
  int order;                     /* in space: 2 */
  vp_geometry geometry;          /* in a disc or sphere, only VP_RIGHT has an edge */
  vp_edge edges[4];              /* by vp_side */
  int unchecked;                 /* nonzero: the run does not check its own grid */
} vp_simulation_options;

/* Adds the noise that vp.noise gives a script to `values`, one for each cell of the options' grid.
 * `modes` is 0 for white noise. `name` is the field's, and may be NULL unless that is ux or uy. */
VP_API vp_status vp_noise_add(const vp_simulation_options *options, const char *name, double sd,
                              long long seed, size_t modes, size_t count, double *values,
                              vp_error *error);

/* The simulation starts at t = 0. The caller still owns the model. */
VP_API vp_status vp_simulation_create(const vp_model *model, const vp_simulation_options *options,
                                      vp_simulation **simulation, vp_error *error);

/* One step of the integrator's own choosing. */
VP_API vp_status vp_simulation_step(vp_simulation *simulation, vp_error *error);

/* Steps past `t` and interpolates, so the times asked for do not change the answer. `t` may lie
 * anywhere from the beginning of the last step onwards. After a failure the simulation shows the
 * last time that it reached. */
VP_API vp_status vp_simulation_advance(vp_simulation *simulation, double t, vp_error *error);

/* Advances to `t_end`, but if `steady` is above zero, stops once no field changes faster than that.
 * `is_steady`, which may be NULL, says whether it did. */
VP_API vp_status vp_simulation_run(vp_simulation *simulation, double t_end, double steady,
                                   int *is_steady, vp_error *error);

VP_API double vp_simulation_time(const vp_simulation *simulation);

/* The number of cells, over both axes. */
VP_API size_t vp_simulation_cells(const vp_simulation *simulation);

/* Copies a field, on the cell centres, to `values`; `count` must be the number of cells. */
VP_API vp_status vp_simulation_field(const vp_simulation *simulation, vp_field field, size_t count,
                                     double *values, vp_error *error);

/* The names that vp_simulation_values takes, one by one, and then NULL. First come the tissue's
 * fields. With mechanics, ux, [uy], vx, [vy], dilation and stress follow, and then components: in
 * 2D stress_xx, stress_yy, stress_xy, strain_xx, strain_yy and strain_xy; in a disc or sphere
 * stress_radial, stress_hoop, strain_radial and strain_hoop. The upwind scheme and a run resumed
 * from format 1 have no stresses. */
VP_API const char *vp_simulation_name(const vp_simulation *simulation, size_t index);

/* As vp_simulation_field, by name. */
VP_API vp_status vp_simulation_values(const vp_simulation *simulation, const char *name,
                                      size_t count, double *values, vp_error *error);

/* The outward normal force on an edge, and its mean outward displacement. The force is the total
 * normal stress times the edge's area: 1 in 1D, its length in 2D, 2πR or 4πR². VP_INVALID if there
 * is no such edge. */
VP_API vp_status vp_simulation_edge(const vp_simulation *simulation, vp_side side, double *force,
                                    double *displacement, vp_error *error);

/* A field's number of peaks, half its range, and the angular wavenumber of its strongest mode. Any
 * of the three may be NULL. A NULL `name` is n, or else the first field. */
VP_API vp_status vp_simulation_peaks(const vp_simulation *simulation, const char *name,
                                     size_t *peaks, double *amplitude, double *wavenumber,
                                     vp_error *error);

/* One of steps, failed_steps, residuals, jacobians, newton_iterations, linear_iterations, seconds,
 * check_seconds, step_size, least_strain, greatest_strain and threads. */
VP_API vp_status vp_simulation_statistic(const vp_simulation *simulation, const char *name,
                                         double *value, vp_error *error);

typedef enum { VP_UNCHECKED = -1, VP_UNRESOLVED = 0, VP_RESOLVED = 1 } vp_verdict;

/* Whether the fields shown are independent of the grid, by the run's own check. `error` is their
 * estimated error, as a part of their range, and `since` is when the doubt began. Each may be NULL,
 * and gets NaN if there is none. */
VP_API vp_verdict vp_simulation_resolved(const vp_simulation *simulation, double *error,
                                         double *since);

/* The oldest warning not yet taken, such as a grid too coarse for the pattern, or NULL. The text
 * lasts until the next call on this simulation. */
VP_API const char *vp_simulation_notice(vp_simulation *simulation);

VP_API void vp_simulation_free(vp_simulation *simulation);

/* ---- Output files ---- */

typedef struct vp_output vp_output;

/* Begins an HDF5 file, with no frames yet, for this simulation. An earlier output at `path` is
 * moved to NAME.previous.h5; any other file there, or one that is being written, is refused. */
VP_API vp_status vp_output_create(const char *path, const vp_simulation *simulation,
                                  vp_output **output, vp_error *error);

/* The same, with a choice of what is saved beside the tissue's fields and the displacement.
 * `derived` lists names that vp_simulation_values takes, and ends with NULL. If it is NULL itself,
 * all but the strain's components are saved, as by vp_output_create. */
VP_API vp_status vp_output_create_with(const char *path, const vp_simulation *simulation,
                                       const char *const *derived, vp_output **output,
                                       vp_error *error);

/* Carries on the run in a file: makes a simulation at its last checkpoint, and an output that adds
 * to it. The model and the options must be those of the run, or else VP_INVALID says what differs.
 * The start comes from the file. */
VP_API vp_status vp_simulation_resume(const char *path, const vp_model *model,
                                      const vp_simulation_options *options,
                                      vp_simulation **simulation, vp_output **output,
                                      vp_error *error);

/* Makes a simulation with the time and the whole state of a file's last checkpoint, and leaves the
 * file alone. Parameters, terms, loads and tolerances may differ from the run's. */
VP_API vp_status vp_simulation_continue(const char *path, const vp_model *model,
                                        const vp_simulation_options *options,
                                        vp_simulation **simulation, vp_error *error);

/* Appends the simulation's present fields as a frame. */
VP_API vp_status vp_output_write(vp_output *output, const vp_simulation *simulation,
                                 vp_error *error);

/* Finishes the file and frees `output`, also on failure. Accepts NULL. */
VP_API vp_status vp_output_close(vp_output *output, vp_error *error);

/* ---- Lua ----
 * These are in libviscopat-lua, so that a host without Lua does not link it. */

struct lua_State;

/* Opens the module: luaL_requiref(L, "viscopat", luaopen_viscopat, 0). */
VP_API int luaopen_viscopat(struct lua_State *L);

/* The model or simulation at a stack index; NULL if it is something else, or closed. Lua owns it,
 * so keep the value reachable while using the pointer. */
VP_API const vp_model *vp_lua_tomodel(struct lua_State *L, int index);
VP_API vp_simulation *vp_lua_tosimulation(struct lua_State *L, int index);

#ifdef __cplusplus
}
#endif

#endif
