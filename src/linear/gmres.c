/* Most cycles end after four or five iterations, so passes over memory are what counts. The basis
 * is left unscaled, one pass takes all the products of a new vector, and Pythagoras gives the
 * length of its orthogonal part, which is formed only if the iteration goes on. */
#include "linear/gmres.h"

#include <math.h>

enum { BASIS = VP_GMRES_BASIS };

/* Below this part of a vector's square, Pythagoras has lost too many digits. */
static const double CANCELLATION = 1e-8;

/* The operator rounds to single precision, so a cycle cannot be trusted to gain more than this. */
static const double MOST_GAIN = 1e-6;

void vp_gmres_init(vp_gmres *gmres, vp_arena *arena) {
  for (int j = 0; j <= BASIS; j++)
    gmres->basis[j] = vp_arena_take(arena, vp_space_size(&gmres->space), sizeof(double));
}

typedef struct {
  const vp_gmres *gmres;
  const double *weights;
  int count;
  double norms[BASIS + 1];
  /* What makes the newest vector orthogonal, when that is still to be done. */
  double pending[BASIS + 1];
  bool is_pending;
  /* The least-squares problem, kept triangular by Givens rotations. */
  double columns[BASIS][BASIS + 1], cosine[BASIS], sine[BASIS];
  double target[BASIS + 1]; /* entry `count` is the error that is left */
} arnoldi;

static void orthogonalise(arnoldi *a, int newest) {
  double *const *basis = a->gmres->basis;
  const double *terms[BASIS + 1] = {basis[newest]};
  for (int i = 0; i < newest; i++)
    terms[i + 1] = basis[i];
  vp_vector_combine(&a->gmres->space, newest + 1, a->pending, terms, basis[newest]);
  a->is_pending = false;
}

static void extend(arnoldi *a) {
  const vp_gmres *gmres = a->gmres;
  const int j = a->count;
  double *next = gmres->basis[j + 1], *column = a->columns[j], products[BASIS + 1];
  if (a->is_pending)
    orthogonalise(a, j);
  gmres->multiply(gmres->context, gmres->basis[j], a->norms[j], next);
  vp_vector_dots(&gmres->space, next, j + 2, (const double *const *)gmres->basis, a->weights,
                 products);
  const double square = products[j + 1] / a->norms[j] / a->norms[j];
  double rest = square;
  a->pending[0] = 1 / a->norms[j];
  for (int i = 0; i <= j; i++) {
    column[i] = products[i] / a->norms[i] / a->norms[j];
    a->pending[i + 1] = -column[i] / a->norms[i];
    rest -= column[i] * column[i];
  }
  a->is_pending = true;
  if (!(rest > CANCELLATION * square)) {
    orthogonalise(a, j + 1);
    rest = pow(vp_vector_norm(&gmres->space, next, a->weights), 2);
  }
  column[j + 1] = a->norms[j + 1] = sqrt(rest);
}

static void rotate(double *pair, double cosine, double sine) {
  const double first = cosine * pair[0] + sine * pair[1];
  pair[1] = cosine * pair[1] - sine * pair[0];
  pair[0] = first;
}

static void add_column(arnoldi *a) {
  const int j = a->count++;
  double *column = a->columns[j];
  for (int i = 0; i < j; i++)
    rotate(column + i, a->cosine[i], a->sine[i]);
  const double length = hypot(column[j], column[j + 1]);
  a->cosine[j] = column[j] / length;
  a->sine[j] = column[j + 1] / length;
  column[j] = length;
  a->target[j + 1] = 0;
  rotate(a->target + j, a->cosine[j], a->sine[j]);
}

/* Returns the solution's size. */
static double back_substitute(const arnoldi *a, double *factors) {
  double square = 0;
  for (int i = a->count - 1; i >= 0; i--) {
    factors[i] = a->target[i];
    for (int j = i + 1; j < a->count; j++)
      factors[i] -= a->columns[j][i] * factors[j];
    factors[i] /= a->columns[i][i];
    square += factors[i] * factors[i];
  }
  for (int i = 0; i < a->count; i++)
    factors[i] /= a->norms[i];
  return sqrt(square);
}

vp_gmres_result vp_gmres_cycle(const vp_gmres *gmres, const vp_accuracy *accuracy) {
  arnoldi a;
  a.gmres = gmres;
  a.weights = accuracy->weights;
  a.count = 0;
  a.is_pending = false;
  a.target[0] = a.norms[0] = vp_vector_norm(&gmres->space, gmres->basis[0], a.weights);
  vp_gmres_result result = {.first_error = a.norms[0], .error = a.norms[0]};
  while (a.count < BASIS && !(result.error <= result.goal)) {
    extend(&a);
    add_column(&a);
    result.iterations = a.count;
    result.error = fabs(a.target[a.count]);
    result.goal =
        fmax(accuracy->tolerance, accuracy->reduction * back_substitute(&a, result.factors));
    if (!(result.error > MOST_GAIN * result.first_error))
      break;
  }
  return result;
}
