#include "stability/advice.h"

#include "base/error.h"
#include "stability/singular.h"
#include "stability/steady.h"
#include "tissue/model.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

/* With fewer cells to a wavelength, orders 2 to 8 misjudge k², or a face's value, by over 5%. */
static const int CELLS_PER_WAVELENGTH[] = {8, 5, 4, 4};

/* The parts into which a band is cut, to look for its fastest mode on the grid. */
enum { BAND_PARTS = 8 };

/* In a band without end, growth below this part of the fastest shapes no pattern. */
static const double FADED = 0.01;

/* Noise moves a mean a little. Within this part of the model's own value, it counts as that. */
static const double NEARBY = 0.01;

/* The modes m = 0 … last along an axis have the wavenumbers m·step. Differences of this order over
 * cells of size `spacing` see less than that; the continuum has a spacing of zero. */
typedef struct {
  double step, spacing, last;
  int order;
} axis;

/* What a difference makes of half the phase between cells: its sine, and then as many more terms of
 * the series that would undo the sine as the order has. */
static double half_phase_seen(int order, double half_phase) {
  const double sine = sin(half_phase);
  double sum = sine, term = sine;
  for (int power = 3; power < order; power += 2) {
    term *= sine * sine * (power - 2) / (power - 1);
    sum += term / power;
  }
  return sum;
}

static double axis_q(const axis *a, double m) {
  double k = m * a->step;
  if (a->spacing > 0)
    k = 2 / a->spacing * half_phase_seen(a->order, k * a->spacing / 2);
  return k * k;
}

/* The last mode whose q is no more than this. */
static double mode_below(const axis *a, double q) {
  double low = fmin(floor(sqrt(q) / a->step), a->last);
  /* No difference sees less than 2/π of a wavenumber. */
  double high = a->spacing > 0 ? fmin(2 * low + 2, a->last) : low;
  while (low < high) {
    const double middle = ceil((low + high) / 2);
    if (axis_q(a, middle) <= q)
      low = middle;
    else
      high = middle - 1;
  }
  return low;
}

/* The axis with fewer modes comes second. In 1D it has only m = 0. */
static void grid_axes(const vp_simulation_options *options, int dim, bool discrete, axis *axes) {
  axes[0] = axes[1] = (axis){.step = 1};
  for (int d = 0; d < dim; d++) {
    double cells = (double)options->cells[d], length = options->length[d];
    bool wall = options->boundary[d] == VP_WALL;
    axes[d] = (axis){(wall ? M_PI : 2 * M_PI) / length, discrete ? length / cells : 0,
                     wall ? cells - 1 : floor(cells / 2), options->order};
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

/* Whether the domain's modes are the waves of a box. */
static bool is_box(const vp_simulation_options *options) {
  for (int side = 0; side < 4; side++) {
    const vp_edge *edge = &options->edges[side];
    if (edge->matrix > VP_EDGE_WALL || edge->load || edge->displacement || edge->value_count > 0)
      return false;
  }
  return options->geometry == VP_FLAT;
}

/* The length on offer is the next above the present one to hold whole waves of the fastest. */
static void describe_domain(const vp_stability *stability, const vp_simulation_options *options,
                            const axis *axes, vp_advice *advice) {
  double low = stability->bands[0][0], high = stability->bands[stability->band_count - 1][1];
  double k = stability->k > 0 ? stability->k : high / 2;
  double longest = options->cells[1] > 0 ? fmin(axes[0].step, axes[1].step) : axes[0].step;
  double unit = (options->boundary[0] == VP_WALL ? M_PI : 2 * M_PI) / k;
  const bool is_short = longest >= high;
  say(advice,
      "%s, so no pattern will grow from small disturbances: wavenumbers from %.4g to %.4g grow, "
      "and the domain's own %s %.4g; a length of %.4g would hold k = %.4g",
      is_short ? "the domain is too short to hold an unstable mode"
               : "no unstable mode fits the domain",
      low, high, is_short ? "begin at" : "miss them, in steps of", longest,
      ceil(options->length[0] / unit) * unit, k);
}

/* An axis too short for any unstable mode needs no cells to resolve one. */
static void describe_grid(double highest, const vp_simulation_options *options, int dim,
                          vp_advice *advice) {
  const int enough = CELLS_PER_WAVELENGTH[options->order / 2 - 1];
  double wavelength = 2 * M_PI / highest, fewest = HUGE_VAL, needed[2] = {0, 0};
  for (int d = 0; d < dim; d++) {
    double waves = options->length[d] / wavelength;
    needed[d] = (double)options->cells[d];
    if (waves < (options->boundary[d] == VP_WALL ? 0.5 : 1))
      continue;
    fewest = fmin(fewest, needed[d] / waves);
    needed[d] = fmax(needed[d], ceil(enough * waves));
  }
  if (fewest >= enough)
    return;
  char cells[64];
  if (dim == 1)
    (void)snprintf(cells, sizeof cells, "%.9g", needed[0]);
  else
    (void)snprintf(cells, sizeof cells, "{%.9g, %.9g}", needed[0], needed[1]);
  say(advice,
      "the grid is too coarse for the unstable band: its shortest wavelength, %.4g, "
      "spans %.3g cells and needs %d; use at least cells = %s",
      wavelength, fewest, enough, cells);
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
  const bool is_undamped = vp_model_tissue(model)->is_paper &&
                           vp_model_parameters(model)->D * vp_model_parameters(model)->beta == 0;
  const double edge = isfinite(last_band[1]) ? last_band[1] : faded_edge(dispersion, stability);
  if (!isfinite(edge))
    say(advice,
        "every grid is too coarse for the unstable band, which runs from k = %.4g to "
        "infinity, so the pattern may depend on the cell size%s",
        last_band[0], is_undamped ? "; D > 0 and beta > 0 damp short waves" : "");
  else if (!is_box(options) || holds_a_mode(stability, axes))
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
  const vp_mode uniform = vp_uniform_mode(&dispersion);
  record(advice, uniform.rate, uniform.frequency);
  survey(&dispersion, &stability, axes, advice);
  write_notice(model, &dispersion, &stability, options, dim, advice);
  if (!dispersion.linearised.is_passive)
    say(advice, "the law is not passive: it would create energy, so the matrix may move by itself");
  return VP_OK;
}

static bool is_near(double value, double to) {
  return fabs(value - to) <= NEARBY * fabs(to);
}

/* A signed field that starts about zero has only the state that it goes to for a scale. And where
 * the main field would die out if it were uniform, it may yet spread from a patch. */
static vp_status settle_start(vp_uniform *u, const double *means, double *state) {
  const vp_species *fields = u->tissue->fields;
  const int n = u->tissue->field_count, main_field = vp_tissue_main_field(u->tissue);
  double from[VP_MAX_FIELDS] = {0};
  for (int i = 0; i < n; i++)
    from[i] = !means || is_near(means[i], fields[i].uniform) ? fields[i].uniform : means[i];
  const vp_status status = vp_uniform_settle(u, from, state, NULL);
  if (status == VP_NO_MEMORY)
    return status;
  bool again = false;
  for (int i = 0; i < n; i++) {
    const bool reset = fields[i].is_signed ? status == VP_OK && fields[i].uniform == 0 &&
                                                 fabs(from[i]) < NEARBY * fabs(state[i])
                                           : i == main_field && (status != VP_OK || state[i] == 0);
    again |= reset && from[i] != fields[i].uniform;
    from[i] = reset ? fields[i].uniform : from[i];
  }
  return again ? vp_uniform_settle(u, from, state, NULL) : status;
}

/* Also says whether that is the model's own state. VP_FAILED if there is none. */
static vp_status find_state(const vp_model *model, const double *means, double *state,
                            bool *is_own) {
  vp_uniform u;
  vp_status status = vp_uniform_init(&u, model, NULL);
  if (status == VP_OK)
    status = settle_start(&u, means, state);
  if (status == VP_OK && vp_uniform_has_force(&u))
    status = VP_FAILED;
  double own[VP_MAX_FIELDS];
  const vp_status of_own = status == VP_OK ? vp_uniform_settle(&u, NULL, own, NULL) : status;
  *is_own = of_own == VP_OK;
  for (int i = 0; *is_own && i < u.tissue->field_count; i++)
    *is_own = is_near(state[i], own[i]);
  vp_uniform_free(&u);
  return of_own == VP_NO_MEMORY ? of_own : status;
}

vp_status vp_model_advise(const vp_model *model, const double *means,
                          const vp_simulation_options *options, vp_advice *advice,
                          vp_error *error) {
  *advice = (vp_advice){.is_local = true};
  double state[VP_MAX_FIELDS];
  bool is_own;
  const vp_status status = find_state(model, means, state, &is_own);
  if (status != VP_OK)
    return status == VP_NO_MEMORY ? vp_no_memory(error) : VP_OK;
  char prefix[sizeof advice->notice] = "";
  if (!is_own)
    (void)snprintf(prefix, sizeof prefix, "for the uniform state %s of this start, ",
                   vp_state_words(vp_model_tissue(model), state).text);
  vp_advice found = {0};
  vp_error refusal;
  if (advise_about(model, state, options, &found, &refusal) != VP_OK)
    return vp_fail(error, refusal.status, "%s%s", prefix, refusal.message);
  *advice = (vp_advice){true, found.growth, found.speed, false, !is_box(options), ""};
  if (found.notice[0]) {
    memcpy(advice->notice, prefix, sizeof prefix);
    const size_t used = strlen(prefix);
    (void)snprintf(advice->notice + used, sizeof advice->notice - used, "%s", found.notice);
  }
  return VP_OK;
}

/* A run asks often, so there is no search for bands. The fastest of the modes an octave apart is
 * compared with ever nearer neighbours. */
static vp_mode fastest_mode(const vp_dispersion *dispersion, const axis *axes) {
  enum { REFINEMENTS = 3 };
  vp_mode best = {.rate = -HUGE_VAL};
  double q[2];
  for (neighbours(axes, 0, 0, q); isfinite(q[1]) && q[1] > 0;
       neighbours(axes, 3.5 * q[1], 0.1 * q[1], q)) {
    const vp_mode mode = vp_leading_mode(dispersion, q[1]);
    best = mode.rate > best.rate ? mode : best;
  }
  for (int i = 0; i < REFINEMENTS && best.q > 0; i++) {
    const double middle = best.q, factor = pow(2, pow(0.5, i));
    for (int above = 0; above < 2; above++) {
      neighbours(axes, above ? middle * factor : middle / factor, 0.01 * middle, q);
      if (q[above] > 0 && isfinite(q[above])) {
        const vp_mode mode = vp_leading_mode(dispersion, q[above]);
        best = mode.rate > best.rate ? mode : best;
      }
    }
  }
  return best;
}

bool vp_model_advise_locally(const vp_model *model, const double site[3], const double *fields,
                             const vp_simulation_options *options, vp_advice *advice) {
  const int dim = options->cells[1] > 0 ? 2 : 1;
  vp_model *frozen;
  vp_dispersion dispersion;
  vp_status status = vp_model_at_site(model, site, &frozen);
  if (status == VP_OK)
    status = vp_dispersion_init(frozen, dim, fields, &dispersion, NULL);
  if (status == VP_OK) {
    axis axes[2];
    grid_axes(options, dim, true, axes);
    const vp_mode uniform = vp_uniform_mode(&dispersion), wave = fastest_mode(&dispersion, axes);
    record(advice, uniform.rate, uniform.frequency);
    record(advice, wave.rate, wave.frequency);
    advice->makes_pattern |= wave.rate > 1.01 * fmax(uniform.rate, 0);
  }
  vp_model_free(frozen);
  return status != VP_NO_MEMORY;
}
