#include "stability/advice.h"

#include "base/error.h"
#include "law/response.h"
#include "stability/crossings.h"
#include "stability/singular.h"
#include "stability/steady.h"
#include "tissue/model.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

/* With fewer cells to a wavelength, second differences misjudge k² by over 5%. */
enum { CELLS_PER_WAVELENGTH = 8 };

/* The parts into which a band is cut, to look for its fastest mode on the grid. */
enum { BAND_PARTS = 8 };

/* In a band without end, growth below this part of the fastest shapes no pattern. */
static const double FADED = 0.01;

/* Noise moves a mean a little. Within this part of the model's own value, it counts as that. */
static const double NEARBY = 0.01;

/* The modes m = 0 … last along an axis have the wavenumbers m·step. Second differences over cells
 * of size `spacing` see less than that; the continuum has a spacing of zero. */
typedef struct {
  double step, spacing, last;
} axis;

static double axis_q(const axis *a, double m) {
  double k = m * a->step;
  if (a->spacing > 0)
    k = 2 / a->spacing * sin(k * a->spacing / 2);
  return k * k;
}

/* The last mode whose q is no more than this. */
static double mode_below(const axis *a, double q) {
  double k = sqrt(q);
  if (k * a->spacing >= 2)
    return a->last;
  if (a->spacing > 0)
    k = 2 / a->spacing * asin(k * a->spacing / 2);
  return fmin(floor(k / a->step), a->last);
}

/* The axis with fewer modes comes second. In 1D it has only m = 0. */
static void grid_axes(const vp_simulation_options *options, int dim, bool discrete, axis *axes) {
  axes[0] = axes[1] = (axis){.step = 1};
  for (int d = 0; d < dim; d++) {
    double cells = (double)options->cells[d], length = options->length[d];
    bool wall = options->boundary[d] == VP_WALL;
    axes[d] = (axis){(wall ? M_PI : 2 * M_PI) / length, discrete ? length / cells : 0,
                     wall ? cells - 1 : floor(cells / 2)};
  }
  if (axes[1].last > axes[0].last) {
    axis first = axes[0];
    axes[0] = axes[1];
    axes[1] = first;
  }
  if (!discrete)
    axes[0].last = HUGE_VAL;
}

/* The q of the nearest modes below and above a target, or of any within `slack` of it. */
static void neighbours(const axis *axes, double target, double slack, double *q) {
  q[0] = 0;
  q[1] = HUGE_VAL;
  for (long row = 0; row <= (long)axes[1].last && q[1] - q[0] > slack; row++) {
    double across = axis_q(&axes[1], (double)row);
    if (across > target) {
      q[1] = fmin(q[1], across);
      return;
    }
    double m = mode_below(&axes[0], target - across);
    q[0] = fmax(q[0], across + axis_q(&axes[0], m));
    if (m < axes[0].last)
      q[1] = fmin(q[1], across + axis_q(&axes[0], m + 1));
  }
}

static void record(vp_advice *advice, double rate, double frequency) {
  if (!(rate > 0) || !isfinite(rate))
    return;
  advice->growth = fmax(advice->growth, rate);
  advice->speed = fmax(advice->speed, hypot(rate, frequency));
}

/* Looks at the modes beside the fastest wavenumber and beside points spread over each band. If a
 * band holds any mode, one of these lies in it. */
static void survey(const vp_dispersion *dispersion, const vp_stability *stability, const axis *axes,
                   vp_advice *advice) {
  double top = axis_q(&axes[0], axes[0].last) + axis_q(&axes[1], axes[1].last);
  for (int b = 0; b < stability->band_count; b++) {
    double low = stability->bands[b][0], high = fmin(stability->bands[b][1], sqrt(top));
    for (int part = -1; part <= BAND_PARTS && low <= high; part++) {
      double k =
          part < 0 ? fmin(fmax(stability->k, low), high) : low + (high - low) * part / BAND_PARTS;
      double q[2];
      neighbours(axes, k * k, 0.01 * fmin(k * k, high * high - low * low), q);
      for (int side = 0; side < 2; side++) {
        if (q[side] == 0 || !isfinite(q[side]))
          continue;
        vp_mode mode = vp_leading_mode(dispersion, q[side]);
        record(advice, mode.rate, mode.frequency);
      }
    }
  }
}

/* Whether a mode other than the uniform one fits the domain and lies in a band. */
static bool holds_a_mode(const vp_stability *stability, const axis *axes) {
  for (int b = 0; b < stability->band_count; b++) {
    double low = stability->bands[b][0], high = stability->bands[b][1], q[2];
    if (!isfinite(high))
      return true;
    neighbours(axes, low * low, high * high - low * low, q);
    if (q[1] < high * high)
      return true;
  }
  return false;
}

/* Adds a sentence to the notice. */
__attribute__((format(printf, 2, 3))) static void say(vp_advice *advice, const char *format, ...) {
  char sentence[384];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(sentence, sizeof sentence, format, arguments);
  va_end(arguments);
  size_t used = strlen(advice->notice);
  (void)snprintf(advice->notice + used, sizeof advice->notice - used, "%s%s",
                 used > 0 ? ". Also, " : "", sentence);
}

static void describe_domain(const vp_stability *stability, const vp_simulation_options *options,
                            const axis *axes, vp_advice *advice) {
  double low = stability->bands[0][0], high = stability->bands[stability->band_count - 1][1];
  double k = stability->k > 0 ? stability->k : high / 2;
  double longest = options->cells[1] > 0 ? fmin(axes[0].step, axes[1].step) : axes[0].step;
  say(advice,
      "the domain is too short to hold an unstable mode, so no pattern will grow from "
      "small disturbances: wavenumbers from %.4g to %.4g grow, and the domain's own %s "
      "%.4g; a length of %.4g would hold k = %.4g",
      low, high, longest >= high ? "begin at" : "miss them, in steps of", longest,
      (options->boundary[0] == VP_WALL ? M_PI : 2 * M_PI) / k, k);
}

/* An axis too short for any unstable mode needs no cells to resolve one. */
static void describe_grid(double highest, const vp_simulation_options *options, int dim,
                          vp_advice *advice) {
  double wavelength = 2 * M_PI / highest, fewest = HUGE_VAL, needed[2] = {0, 0};
  for (int d = 0; d < dim; d++) {
    double waves = options->length[d] / wavelength;
    needed[d] = (double)options->cells[d];
    if (waves < (options->boundary[d] == VP_WALL ? 0.5 : 1))
      continue;
    fewest = fmin(fewest, needed[d] / waves);
    needed[d] = fmax(needed[d], ceil(CELLS_PER_WAVELENGTH * waves));
  }
  if (fewest >= CELLS_PER_WAVELENGTH)
    return;
  char cells[64];
  if (dim == 1)
    (void)snprintf(cells, sizeof cells, "%.9g", needed[0]);
  else
    (void)snprintf(cells, sizeof cells, "{%.9g, %.9g}", needed[0], needed[1]);
  say(advice,
      "the grid is too coarse for the unstable band: its shortest wavelength, %.4g, "
      "spans %.3g cells and needs %d; use at least cells = %s",
      wavelength, fewest, CELLS_PER_WAVELENGTH, cells);
}

/* The wavenumber beyond which growth has faded, to within 1%; infinite if it does not fade. */
static double faded_edge(const vp_dispersion *dispersion, const vp_stability *stability) {
  enum { TRIALS = 1000 };
  const double from = fmax(stability->k, stability->bands[stability->band_count - 1][0]);
  if (!(from > 0 && isfinite(from)))
    return HUGE_VAL;
  for (int trial = TRIALS; trial >= 0; trial--) {
    const double k = from * pow(1.01, trial);
    if (vp_leading_mode(dispersion, k * k).rate >= FADED * stability->growth_rate)
      return trial == TRIALS ? HUGE_VAL : k;
  }
  return from;
}

static void write_notice(const vp_model *model, const vp_dispersion *dispersion,
                         const vp_stability *stability, const vp_simulation_options *options,
                         int dim, vp_advice *advice) {
  if (stability->pole_count > 0) {
    say(advice,
        "the model is singular, with a pole at k = %.6g: the result depends on the grid "
        "and may not converge",
        stability->poles[0]);
    return;
  }
  if (stability->band_count == 0)
    return;
  const double *last_band = stability->bands[stability->band_count - 1];
  axis axes[2];
  grid_axes(options, dim, false, axes);
  const bool is_damped = vp_model_parameters(model)->D > 0 && vp_model_parameters(model)->beta > 0;
  const double edge =
      is_damped && !isfinite(last_band[1]) ? faded_edge(dispersion, stability) : last_band[1];
  if (!isfinite(edge))
    say(advice,
        "every grid is too coarse for the unstable band, which runs from k = %.4g to "
        "infinity, so the pattern may depend on the cell size%s",
        last_band[0], is_damped ? "" : "; D > 0 and beta > 0 damp short waves");
  else if (holds_a_mode(stability, axes))
    describe_grid(edge, options, dim, advice);
  else
    describe_domain(stability, options, axes, advice);
}

static vp_status advise_about(const vp_model *model, const double *state,
                              const vp_simulation_options *options, vp_advice *advice,
                              vp_error *error) {
  int dim = options->cells[1] > 0 ? 2 : 1;
  vp_dispersion dispersion;
  vp_stability stability;
  VP_TRY(vp_dispersion_init(model, dim, state, &dispersion, error));
  VP_TRY(vp_stability_analyse(&dispersion, &stability, error));
  if (stability.pole_count > 0 && !options->allow_singular)
    return vp_refuse_singular(model, &dispersion, &stability, error);

  axis axes[2];
  grid_axes(options, dim, true, axes);
  record(advice, creal(dispersion.uniform_root), cimag(dispersion.uniform_root));
  survey(&dispersion, &stability, axes, advice);
  write_notice(model, &dispersion, &stability, options, dim, advice);
  bool passive;
  VP_TRY(vp_law_passive(vp_model_law(model), dim, vp_model_parameters(model)->nu, &passive, error));
  if (!passive)
    say(advice, "the law is not passive: it would create energy, so the matrix may move by itself");
  return VP_OK;
}

vp_status vp_model_advise(const vp_model *model, const double *means,
                          const vp_simulation_options *options, vp_advice *advice,
                          vp_error *error) {
  *advice = (vp_advice){0};
  double from[2] = {1, vp_model_parameters(model)->rho0}, state[2], own[2];
  for (int i = 0; means && i < 2; i++)
    from[i] = fabs(means[i] - from[i]) < NEARBY * from[i] ? from[i] : means[i];
  if (vp_steady_state(model, from, state, NULL) != VP_OK || state[0] == 0) {
    from[0] = 1;
    if (vp_steady_state(model, from, state, NULL) != VP_OK)
      return VP_OK;
  }
  char name[96] = "";
  if (vp_steady_state(model, NULL, own, NULL) != VP_OK ||
      fabs(state[0] - own[0]) > NEARBY * own[0] || fabs(state[1] - own[1]) > NEARBY * own[1])
    (void)snprintf(name, sizeof name, "for the uniform state n = %.4g, rho = %.4g of this start, ",
                   state[0], state[1]);
  vp_advice found = {.has_uniform = true};
  vp_error refusal;
  if (advise_about(model, state, options, &found, &refusal) != VP_OK)
    return vp_fail(error, refusal.status, "%s%s", name, refusal.message);
  *advice = found;
  if (found.notice[0])
    (void)snprintf(advice->notice, sizeof advice->notice, "%s%.511s", name, found.notice);
  return VP_OK;
}

bool vp_model_has_pole(const vp_model *model, int dim, const double *fields, double *k) {
  vp_dispersion dispersion;
  double q[2];
  if (vp_dispersion_init(model, dim, fields, &dispersion, NULL) != VP_OK ||
      vp_poles(&dispersion, q) == 0)
    return false;
  if (k)
    *k = sqrt(q[0]);
  return true;
}
