/* GMRES works on the mixed form of the Jacobian, in which the pressure is an unknown too. In the
 * plain form, an inexact inverse turns a large pressure gradient into a large false shear, and the
 * iteration fails for a nearly incompressible matrix.
 *
 * Where little holds the matrix, the mean of u is all but free. The condition on its moment, times
 * an anchoring stiffness, is then added to the balance. That leaves the solution as it is, and
 * looks to the preconditioner like a stronger tether. */
#include "linear/krylov.h"

#include "base/random.h"
#include "linear/preconditioner.h"
#include "scheme/equations.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_CYCLES = 5 };

/* A preconditioner serves this many Jacobians, while cj stays within this ratio of its own. */
enum { LIFETIME = 4 };
static const double CJ_RATIO = 0.85;

/* Above this contrast in the matrix, GMRES's measure of its error is put to a trial. That holds for
 * this many preconditioners, while cj and the contrast stay within this factor. */
static const double UNEVEN = 300, TRIAL_RATIO = 10;
enum { TRIAL_LIFETIME = 15 };

/* The part of a trial's solution that GMRES is asked to leave. It may leave some times more, as it
 * does in an even matrix. Beyond the last factor, a stricter tolerance cannot make up for it. */
static const double TRIAL_ACCURACY = 1e-5, USUAL_UNDERRATING = 10, MOST_UNDERRATING = 100;

typedef struct {
  double underrating; /* of an error, by the preconditioned residual */
  double rounding;    /* the part of its first error that a cycle may leave unawares */
  double cj, contrast;
  int age;
} verdict;

struct vp_krylov {
  const vp_jacobian *jacobian;
  vp_program *mixed;
  vp_preconditioner preconditioner;
  int age;
  verdict trial;
  vp_gmres gmres;
  const double *weights;
  double *image, *so_far, *zeros;
  vp_arena arena;
};

static bool is_anchored(const vp_krylov *krylov) {
  return krylov->jacobian->system->mechanics.mode_count > 0 &&
         krylov->preconditioner.shear_anchor > 0;
}

/* Adds the rotation of modes.c, for which every edge is free. */
static void turn(const vp_system *system, double by, double *u) {
  const vp_grid *grid = &system->grid;
  const ptrdiff_t nx = grid->cells[0], ny = grid->cells[1];
  const double rate = by / vp_grid_longest_side(grid);
  for (ptrdiff_t y = 0; y <= ny; y++) {
    const double arm = grid->spacing[1] * (double)(2 * y + 1 - ny) / 2;
    for (ptrdiff_t x = 0; x <= nx && y < ny; x++)
      u[y * grid->width + x] -= rate * arm;
    for (ptrdiff_t x = 0; x < nx; x++)
      u[grid->size + y * grid->width + x] += rate * grid->spacing[0] * (double)(2 * x + 1 - nx) / 2;
  }
}

static void anchor(const vp_krylov *krylov, const double *moments, double *rows) {
  const vp_system *system = krylov->jacobian->system;
  const vp_preconditioner *p = &krylov->preconditioner;
  for (int m = 0; m < system->mechanics.mode_count; m++) {
    const int axis = system->mechanics.modes[m].axis, array = system->fields + axis;
    const double force = p->shear_anchor / p->mode_weight[m] * moments[m];
    if (axis < 0)
      turn(system, force, rows + vp_array_at(system, system->fields));
    else
      vp_array_shift(&system->grid, system->unknowns[array].place, force,
                     rows + vp_array_at(system, array));
  }
}

static double *pressure_of(const vp_krylov *krylov, double *x) {
  const vp_system *system = krylov->jacobian->system;
  return x + vp_array_at(system, system->visible.fields);
}

/* The mean pressure moves nothing. Where the two anchors differ the
 * preconditioner gets it wrong, so it is left out of the iteration. */
static void centre_pressure(const vp_krylov *krylov, double *x) {
  const vp_grid *grid = &krylov->jacobian->system->grid;
  if (krylov->preconditioner.dilation_anchor > 2 * krylov->preconditioner.shear_anchor)
    vp_array_shift(grid, VP_CENTRES, -vp_array_mean(grid, pressure_of(krylov, x)),
                   pressure_of(krylov, x));
}

/* image = J x */
static void apply_jacobian(vp_krylov *krylov, const double *x) {
  double moments[VP_MAX_MODES];
  vp_program_run(krylov->mixed, &(vp_run){{[VP_DELTA] = x}, .vector = krylov->image});
  centre_pressure(krylov, krylov->image);
  if (!is_anchored(krylov))
    return;
  vp_jacobian_moments(krylov->jacobian, x, moments);
  anchor(krylov, moments, krylov->image);
}

static void precondition(vp_krylov *krylov, const double *r, const double *pressure, double norm,
                         double *out) {
  vp_preconditioner_apply(&krylov->preconditioner, r, pressure, krylov->weights, norm, out);
  centre_pressure(krylov, out);
}

static void multiply(void *context, const double *x, double norm, double *out) {
  vp_krylov *krylov = context;
  apply_jacobian(krylov, x);
  precondition(krylov, krylov->image, pressure_of(krylov, krylov->image), norm, out);
}

/* The pressure is the change of the mean normal stress. On a line, where no shear is left to bear
 * the rest, half the stiffness stays out of it. Only the balance reads it. */
static vp_program *compile_mixed(vp_jacobian *jacobian, const vp_preconditioner *p) {
  vp_system *system = jacobian->system;
  vp_graph *g = &system->formulas.graph;
  const vp_mechanics *m = &system->mechanics;
  vp_result rows[VP_MAX_FIELDS + 3];
  const int visible = vp_jacobian_rows(system, false, rows);
  vp_jacobian_vary(system, (vp_variation){.is_smooth = jacobian->is_smooth}, system->fields, rows);
  if (system->axes == 0)
    return vp_jacobian_compile(jacobian, visible, rows);
  vp_result parts[] = {{.node = m->dilation}, {.node = m->stress}};
  vp_jacobian_vary(system, (vp_variation){0}, 2, parts);
  const int apart = system->space == 1 ? vp_scale(g, 0.5, m->bulk_modulus) : VP_ZERO;
  const int stress = vp_add(
      g, vp_mul(g, vp_knob(&system->formulas, p->unit_knob), vp_array(system, VP_DELTA, visible)),
      vp_mul(g, apart, parts[0].node));
  vp_jacobian_vary(system, (vp_variation){.stress = stress}, system->axes, rows + system->fields);
  rows[visible] = (vp_result){vp_sub(g, stress, parts[1].node), VP_TO_VECTOR, .index = visible};
  return vp_jacobian_compile(jacobian, visible + 1, rows);
}

vp_krylov *vp_krylov_create(vp_jacobian *jacobian) {
  const vp_system *system = jacobian->system;
  vp_krylov *krylov = calloc(1, sizeof *krylov);
  if (!krylov)
    return NULL;
  vp_arena *arena = &krylov->arena;
  krylov->jacobian = jacobian;
  krylov->gmres = (vp_gmres){.space = system->visible, .multiply = multiply, .context = krylov};
  krylov->gmres.space.fields += system->axes > 0;
  vp_gmres_init(&krylov->gmres, arena);
  krylov->image = vp_arena_take(arena, vp_space_size(&krylov->gmres.space), sizeof(double));
  krylov->so_far = vp_arena_take(arena, vp_space_size(&krylov->gmres.space), sizeof(double));
  krylov->zeros = vp_arena_take(arena, (size_t)system->grid.size, sizeof(double));
  if (!arena->failed && vp_preconditioner_init(&krylov->preconditioner, jacobian))
    krylov->mixed = compile_mixed(jacobian, &krylov->preconditioner);
  if (krylov->mixed)
    return krylov;
  vp_krylov_free(krylov);
  return NULL;
}

void vp_krylov_free(vp_krylov *krylov) {
  if (!krylov)
    return;
  vp_program_free(krylov->mixed);
  vp_preconditioner_free(&krylov->preconditioner);
  vp_arena_free(&krylov->arena);
  free(krylov);
}

void vp_krylov_prepare(vp_krylov *krylov, bool afresh) {
  const double cj = krylov->jacobian->cj, own = krylov->preconditioner.cj;
  if (!afresh && ++krylov->age < LIFETIME && cj > CJ_RATIO * own && own > CJ_RATIO * cj)
    return;
  vp_preconditioner_set_up(&krylov->preconditioner);
  krylov->age = 0;
  krylov->trial.age++;
}

/* out = what earlier cycles found, if `add`, and what this one did. */
static void gather(const vp_krylov *krylov, const vp_gmres_result *result, bool add,
                   const vp_space *space, double *out) {
  double factors[VP_GMRES_BASIS + 1] = {1};
  const double *terms[VP_GMRES_BASIS + 1] = {krylov->so_far};
  int count = add;
  for (int j = 0; j < result->iterations; j++, count++) {
    factors[count] = result->factors[j];
    terms[count] = krylov->gmres.basis[j];
  }
  if (count > 0)
    vp_vector_combine(space, count, factors, terms, out);
  else
    vp_vector_fill(space, 0, out);
}

/* GMRES sees an error only through the preconditioner, and so misses it wherever that is too stiff.
 * Where it is very soft, it magnifies rounding, which the recurrence of a cycle knows nothing of.
 * This measures both, by solving for u = 0 from noise. Only the second yields to further cycles. */
static verdict try_out(vp_krylov *krylov, long *iterations) {
  const vp_system *system = krylov->jacobian->system;
  const vp_space *space = &krylov->gmres.space;
  verdict found = {1, 0, krylov->preconditioner.cj, krylov->preconditioner.contrast, 0};
  double *error = krylov->so_far;
  vp_vector_fill(space, 0, error);
  for (int array = system->fields; array < system->visible.fields; array++) {
    double *u = error + vp_array_at(system, array);
    const double unit = 1 / krylov->weights[vp_array_at(system, system->fields)];
    for (ptrdiff_t i = 0; i < system->grid.size; i++)
      u[i] = unit * vp_random_normal((uint64_t)array, (uint64_t)i);
    vp_grid_clear(&system->grid, system->unknowns[array].place, 0, system->grid.rows, u);
  }
  double size = 1;
  for (int cycle = 0; cycle < MOST_CYCLES; cycle++) {
    multiply(krylov, error, size, krylov->gmres.basis[0]);
    const vp_gmres_result result =
        vp_gmres_cycle(&krylov->gmres, &(vp_accuracy){krylov->weights, TRIAL_ACCURACY, 0});
    *iterations += result.iterations;
    gather(krylov, &result, false, space, krylov->image);
    vp_vector_sum(space, 1, error, -1, krylov->image, error);
    const double before = size, claim = fmax(result.error, TRIAL_ACCURACY);
    size = vp_vector_norm(&system->visible, error, krylov->weights);
    found.underrating = fmax(1, size / claim / USUAL_UNDERRATING);
    if (found.underrating == 1 || (cycle > 0 && !(size < 0.5 * before)))
      break;
    found.rounding = cycle == 0 ? size : found.rounding;
  }
  return found;
}

static bool is_near(double a, double b) {
  return a <= TRIAL_RATIO * b && b <= TRIAL_RATIO * a;
}

static verdict judge(vp_krylov *krylov, long *iterations) {
  const vp_preconditioner *p = &krylov->preconditioner;
  if (!(p->contrast > UNEVEN))
    return (verdict){.underrating = 1};
  if (krylov->trial.age > TRIAL_LIFETIME || !is_near(p->cj, krylov->trial.cj) ||
      !is_near(p->contrast, krylov->trial.contrast))
    krylov->trial = try_out(krylov, iterations);
  return krylov->trial;
}

static bool iterate(vp_krylov *krylov, vp_accuracy accuracy, double *x, long *iterations) {
  const vp_system *system = krylov->jacobian->system;
  double *first = krylov->gmres.basis[0];
  const verdict trust = judge(krylov, iterations);
  if (trust.underrating > MOST_UNDERRATING)
    return false;
  accuracy.tolerance /= trust.underrating * krylov->preconditioner.underrating;
  accuracy.reduction /= trust.underrating;
  precondition(krylov, x, krylov->zeros, 1, first);
  for (int cycle = 0; cycle < MOST_CYCLES; cycle++) {
    const vp_gmres_result result = vp_gmres_cycle(&krylov->gmres, &accuracy);
    *iterations += result.iterations;
    const double error = fmax(result.error, trust.rounding * result.first_error);
    if (isnan(result.error) || !(error > result.goal)) {
      gather(krylov, &result, cycle > 0, &system->visible, x);
      return true;
    }
    if (result.error > 0.5 * result.first_error)
      break;
    accuracy = (vp_accuracy){accuracy.weights, result.goal, 0};
    gather(krylov, &result, cycle > 0, &krylov->gmres.space, krylov->so_far);
    apply_jacobian(krylov, krylov->so_far);
    vp_vector_scale(&krylov->gmres.space, -1, krylov->image, krylov->image);
    vp_vector_sum(&system->visible, 1, krylov->image, 1, x, krylov->image);
    precondition(krylov, krylov->image, pressure_of(krylov, krylov->image), 1, first);
  }
  return false;
}

/* An iteration conserves a field only to its tolerance, and the losses would add up. The exact
 * solution's mean is known, so scale a density, or shift a signed field, to meet it. */
static void conserve(const vp_krylov *krylov, int field, double mean, double *x) {
  const vp_system *system = krylov->jacobian->system;
  const vp_grid *grid = &system->grid;
  const double *density = krylov->jacobian->at.y + vp_array_at(system, field);
  x += vp_array_at(system, field);
  const double mass = vp_array_mean(grid, density), missing = mean - vp_array_mean(grid, x);
  if (system->tissue->fields[field].is_signed)
    vp_array_shift(grid, VP_CENTRES, missing, x);
  else if (mass > 0)
    vp_vector_sum(&(vp_space){grid, 1, 1}, 1, x, missing / mass, density, x);
}

bool vp_krylov_solve(vp_krylov *krylov, const double *moments, const vp_accuracy *accuracy,
                     double *x, long *iterations) {
  const vp_system *system = krylov->jacobian->system;
  double means[VP_MAX_FIELDS] = {0};
  for (int field = 0; field < system->fields; field++)
    if (system->field[field].is_conserved)
      means[field] =
          vp_array_mean(&system->grid, x + vp_array_at(system, field)) / krylov->jacobian->cj;
  if (is_anchored(krylov))
    anchor(krylov, moments, x);
  krylov->weights = accuracy->weights;
  if (!iterate(krylov, *accuracy, x, iterations))
    return false;
  for (int field = 0; field < system->fields; field++)
    if (system->field[field].is_conserved)
      conserve(krylov, field, means[field], x);
  return true;
}
