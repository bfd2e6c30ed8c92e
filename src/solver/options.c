/* A simulation's options: their defaults and limits. */
#include "base/error.h"
#include "base/machine.h"
#include "base/team.h"
#include "base/words.h"
#include "solver/simulation.h"

#include <math.h>
#include <string.h>

/* The options as the first release had them. */
#define FIRST_SIZE (offsetof(vp_simulation_options, allow_singular) + sizeof(int))

/* KLU is the faster up to this many cells: along a line or a strip this narrow, and on a plane.
 * Wider stencils make a line as dear as a plane. */
enum { DIRECT_ON_LINE = 400, LINE_WIDTH = 2, DIRECT_ON_PLANE = 20 };

/* A thread with fewer cells than this spends its gain on waiting. */
enum { CELLS_PER_THREAD = 8192 };

static const double SHORTEST = 1e-12, LONGEST = 1e12, TIGHTEST = 1e-13, LOOSEST = 0.1;

static vp_status copy_options(const vp_simulation_options *options, vp_simulation_options *settings,
                              vp_error *error) {
  if (!options || options->size < FIRST_SIZE || options->size > 4096)
    return vp_fail(error, VP_INVALID, "the options' size must be sizeof(vp_simulation_options)");
  for (size_t i = sizeof *settings; i < options->size; i++)
    if (((const unsigned char *)options)[i] != 0)
      return vp_fail(error, VP_INVALID, "an option is set that viscopat %s does not have",
                     VP_VERSION);
  vp_simulation_options copy = {0};
  memcpy(&copy, options, options->size < sizeof copy ? options->size : sizeof copy);
  copy.size = sizeof copy;
  *settings = copy;
  return VP_OK;
}

static vp_status settle_grid(vp_simulation_options *s, vp_error *error) {
  const int dim = s->cells[1] > 0 ? 2 : 1;
  const double cells = (double)s->cells[0] * (dim == 2 ? (double)s->cells[1] : 1);
  if (cells < 1 || cells > VP_MAX_CELLS)
    return vp_fail(error, VP_INVALID, "grid.cells must come to between 1 and %d in all, got %.15g",
                   VP_MAX_CELLS, cells);
  for (int axis = 0; axis < 2; axis++) {
    if (s->length[axis] == 0)
      s->length[axis] = 1;
    if (!(s->length[axis] >= SHORTEST && s->length[axis] <= LONGEST))
      return vp_fail(error, VP_INVALID, "grid.length must be between %g and %g, got %g", SHORTEST,
                     LONGEST, s->length[axis]);
    if (s->boundary[axis] != VP_PERIODIC && s->boundary[axis] != VP_WALL)
      return vp_fail(error, VP_INVALID, "grid.boundary must be VP_PERIODIC or VP_WALL");
    if (axis < dim && s->boundary[axis] == VP_WALL && s->scheme == VP_UPWIND)
      return vp_fail(error, VP_INVALID,
                     "the upwind scheme is periodic only; walls need scheme = \"fitted\"");
  }
  return VP_OK;
}

static bool has_terms(const vp_edge *edge) {
  return edge->load || edge->displacement || edge->value_count > 0;
}

static vp_status check_edge(const vp_edge *edge, const char *side, vp_error *error) {
  if ((unsigned)edge->matrix > VP_EDGE_FREE)
    return vp_fail(error, VP_INVALID, "the %s edge's matrix must be one of the values of vp_hold",
                   side);
  if (edge->load && edge->matrix != VP_EDGE_FREE)
    return vp_fail(error, VP_INVALID, "the %s edge has a load, so its matrix must be \"free\"",
                   side);
  if (edge->displacement && edge->matrix == VP_EDGE_FREE)
    return vp_fail(error, VP_INVALID,
                   "the %s edge has a displacement, so its matrix must be \"wall\" or \"fixed\"",
                   side);
  for (size_t i = 0; i < edge->value_count; i++)
    if (!edge->values || !edge->values[i].name || !edge->values[i].term)
      return vp_fail(error, VP_INVALID, "a value of the %s edge is NULL", side);
  return VP_OK;
}

static vp_status settle_edges(vp_simulation_options *s, vp_error *error) {
  const bool round = s->geometry != VP_FLAT;
  if ((unsigned)s->geometry > VP_SPHERE)
    return vp_fail(error, VP_INVALID, "grid.geometry must be one of the values of vp_geometry");
  if (round && s->cells[1] > 0)
    return vp_fail(error, VP_INVALID, "a disc or a sphere needs a 1D grid, along its radius");
  for (int side = 0; side < 4; side++) {
    VP_TRY(check_edge(&s->edges[side], vp_side_words[side], error));
    const bool exists = round ? side == VP_RIGHT : side < 2 || s->cells[1] > 0;
    const bool is_given = s->edges[side].matrix != VP_EDGE_NONE || has_terms(&s->edges[side]);
    if (is_given && !exists)
      return vp_fail(error, VP_INVALID, "%s has no %s edge",
                     round ? "a disc or a sphere" : "a 1D grid", vp_side_words[side]);
    if (is_given || (round && exists))
      s->boundary[side / 2] = VP_WALL;
  }
  for (int side = round; side < (s->cells[1] > 0 ? 4 : 2); side++)
    if (s->boundary[side / 2] == VP_WALL && s->edges[side].matrix == VP_EDGE_NONE)
      s->edges[side].matrix = VP_EDGE_WALL;
  return VP_OK;
}

static vp_status settle_order(vp_simulation_options *s, vp_error *error) {
  s->order = s->order == 0 ? 2 : s->order;
  if (s->order < 2 || s->order > 8 || s->order % 2)
    return vp_fail(error, VP_INVALID, "order must be 2, 4, 6 or 8, got %d", s->order);
  const char *obstacle = s->scheme == VP_UPWIND   ? "the upwind scheme"
                         : s->geometry != VP_FLAT ? "a disc or a sphere"
                                                  : NULL;
  for (const vp_edge *edge = s->edges; edge < s->edges + 4 && !obstacle; edge++)
    obstacle = edge->matrix == VP_EDGE_FIXED  ? "a fixed edge"
               : edge->matrix == VP_EDGE_FREE ? "a free edge"
               : edge->displacement           ? "an edge with a displacement"
               : edge->value_count > 0        ? "an edge with held values"
                                              : NULL;
  if (s->order > 2 && obstacle)
    return vp_fail(
        error, VP_INVALID,
        "order = %d is for the fitted scheme on a flat grid that is periodic or has plain "
        "walls; %s needs order = 2",
        s->order, obstacle);
  return VP_OK;
}

static bool is_line(const vp_simulation_options *s) {
  return s->cells[0] <= LINE_WIDTH || s->cells[1] <= LINE_WIDTH;
}

/* The multigrid knows no curvature, and on a line with edges it gains nothing. */
static bool needs_klu(const vp_simulation_options *s) {
  bool needs = s->geometry != VP_FLAT;
  for (int side = 0; side < 4 && is_line(s); side++)
    needs = needs || s->edges[side].matrix > VP_EDGE_WALL || has_terms(&s->edges[side]);
  return needs;
}

static vp_status settle_linear(vp_simulation_options *s, vp_error *error) {
  if (s->scheme != VP_FITTED && s->scheme != VP_UPWIND)
    return vp_fail(error, VP_INVALID, "scheme must be VP_FITTED or VP_UPWIND");
  if (s->linear != VP_LINEAR_AUTO && s->linear != VP_LINEAR_KLU && s->linear != VP_LINEAR_KRYLOV)
    return vp_fail(error, VP_INVALID, "solver.linear must be one of the values of vp_linear");
  if (s->linear == VP_LINEAR_KRYLOV && s->scheme == VP_UPWIND)
    return vp_fail(
        error, VP_INVALID,
        "solver.linear = \"krylov\" needs the fitted scheme; the upwind one uses \"klu\"");
  if (needs_klu(s))
    s->linear = VP_LINEAR_KLU;
  if (s->linear == VP_LINEAR_AUTO) {
    const bool large =
        vp_settings_cells(s) > (is_line(s) && s->order == 2 ? DIRECT_ON_LINE : DIRECT_ON_PLANE);
    s->linear = large && s->scheme == VP_FITTED ? VP_LINEAR_KRYLOV : VP_LINEAR_KLU;
  }
  return VP_OK;
}

static vp_status settle_accuracy(vp_simulation_options *s, vp_error *error) {
  s->rtol = s->rtol == 0 ? 1e-6 : s->rtol;
  s->atol = s->atol == 0 ? 1e-9 : s->atol;
  s->max_steps = s->max_steps == 0 ? 1000000 : s->max_steps;
  if (!(s->rtol >= TIGHTEST && s->rtol <= LOOSEST))
    return vp_fail(error, VP_INVALID, "solver.rtol must be between %g and %g, got %g", TIGHTEST,
                   LOOSEST, s->rtol);
  if (!(s->atol > 0 && isfinite(s->atol)))
    return vp_fail(error, VP_INVALID, "solver.atol must be a finite number > 0, got %g", s->atol);
  if (s->max_steps < 0)
    return vp_fail(error, VP_INVALID, "solver.max_steps must be positive, got %ld", s->max_steps);
  return VP_OK;
}

static vp_status settle_threads(vp_simulation_options *s, vp_error *error) {
  if (s->threads < 0 || s->threads > VP_MAX_THREADS)
    return vp_fail(error, VP_INVALID, "solver.threads must be between 1 and %d, got %d",
                   VP_MAX_THREADS, s->threads);
  if (s->threads > 0)
    return VP_OK;
  const size_t useful =
      s->linear == VP_LINEAR_KLU ? 1 : s->cells[0] * s->cells[1] / CELLS_PER_THREAD;
  s->threads = useful < 2 ? 1 : (int)fmin(fmin((double)useful, VP_MAX_THREADS), vp_machine_cores());
  return VP_OK;
}

vp_status vp_simulation_settle(const vp_simulation_options *options,
                               vp_simulation_options *settings, vp_error *error) {
  VP_TRY(copy_options(options, settings, error));
  VP_TRY(settle_edges(settings, error));
  VP_TRY(settle_grid(settings, error));
  VP_TRY(settle_order(settings, error));
  VP_TRY(settle_linear(settings, error));
  VP_TRY(settle_accuracy(settings, error));
  return settle_threads(settings, error);
}
