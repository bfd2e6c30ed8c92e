#include "solver/nvector.h"

/* IDA combines at most its six history vectors at once. */
enum { MOST_AT_ONCE = 8 };

/* SUNDIALS's serial operations see the first member. */
typedef struct {
  struct _N_VectorContent_Serial serial;
  vp_pool *pool;
} content;

struct vp_pool {
  const vp_system *system;
  struct _generic_N_Vector_Ops operations;
  struct _generic_N_Vector vectors[VP_POOL_VECTORS];
  content contents[VP_POOL_VECTORS];
  int taken;
};

static vp_pool *pool_of(N_Vector vector) {
  return ((content *)vector->content)->pool;
}

static const vp_space *space_of(N_Vector vector) {
  return &pool_of(vector)->system->whole;
}

N_Vector vp_pool_take(vp_pool *pool) {
  return pool->taken < VP_POOL_VECTORS ? &pool->vectors[pool->taken++] : NULL;
}

static N_Vector take_like(N_Vector model) {
  return vp_pool_take(pool_of(model));
}

static void leave(N_Vector vector) {
  (void)vector;
}

static void fill(double value, N_Vector out) {
  vp_vector_fill(space_of(out), value, vp_values(out));
}

static void sum(double a, N_Vector x, double b, N_Vector y, N_Vector out) {
  vp_vector_sum(space_of(out), a, vp_values(x), b, vp_values(y), vp_values(out));
}

static void scale(double a, N_Vector x, N_Vector out) {
  if (a != 1 || x != out)
    vp_vector_scale(space_of(out), a, vp_values(x), vp_values(out));
}

static double norm(N_Vector x, N_Vector weights) {
  const vp_system *system = pool_of(x)->system;
  const ptrdiff_t inner = vp_array_at(system, system->visible.fields);
  const double visible = vp_vector_norm(&system->visible, vp_values(x), vp_values(weights));
  if (system->hidden.fields == 0)
    return visible;
  return vp_max(vp_vector_norm(&system->hidden, vp_values(x) + inner, vp_values(weights) + inner),
                visible);
}

static int combine(int count, double *c, N_Vector *x, N_Vector out) {
  const double *terms[MOST_AT_ONCE];
  if (count > MOST_AT_ONCE)
    return -1;
  for (int j = 0; j < count; j++)
    terms[j] = vp_values(x[j]);
  vp_vector_combine(space_of(out), count, c, terms, vp_values(out));
  return 0;
}

static int sums(int count, double a, N_Vector *x, double b, N_Vector *y, N_Vector *out) {
  const double *first[MOST_AT_ONCE], *second[MOST_AT_ONCE];
  double *results[MOST_AT_ONCE];
  if (count > MOST_AT_ONCE)
    return -1;
  for (int j = 0; j < count; j++) {
    first[j] = vp_values(x[j]);
    second[j] = vp_values(y[j]);
    results[j] = vp_values(out[j]);
  }
  vp_vector_sums(space_of(out[0]), count, a, first, b, second, results);
  return 0;
}

vp_pool *vp_pool_create(const vp_system *system, SUNContext context, vp_arena *arena) {
  vp_pool *pool = vp_arena_take(arena, 1, sizeof *pool);
  if (!pool)
    return NULL;
  pool->system = system;
  pool->operations = (struct _generic_N_Vector_Ops){
      .nvclone = take_like,
      .nvdestroy = leave,
      .nvconst = fill,
      .nvlinearsum = sum,
      .nvscale = scale,
      .nvwrmsnorm = norm,
      .nvlinearcombination = combine,
      .nvlinearsumvectorarray = sums,
      /* IDA asks for these, and uses them only with features that are off. */
      .nvprod = N_VProd_Serial,
      .nvabs = N_VAbs_Serial,
      .nvinv = N_VInv_Serial,
      .nvaddconst = N_VAddConst_Serial,
      .nvmin = N_VMin_Serial,
  };
  const size_t length = vp_space_size(&system->whole);
  for (int i = 0; i < VP_POOL_VECTORS; i++) {
    pool->contents[i] = (content){
        {.length = (sunindextype)length, .data = vp_arena_take(arena, length, sizeof(double))},
        pool};
    pool->vectors[i] = (struct _generic_N_Vector){
        .content = &pool->contents[i], .ops = &pool->operations, .sunctx = context};
  }
  return arena->failed ? NULL : pool;
}
