/* The levels of a body, and their coefficients. */
#include "linear/multigrid/body.h"

#include "base/simd.h"

#include <math.h>
#include <string.h>

/* The coarsest level has about the first number of cells. A strip needs two across to bend, and
 * keeps them if it has no more cells than the second. */
enum { FEW_CELLS = 9, STRIP_CELLS = 64 };

static bool is_coarsest(const vp_level *level) {
  const ptrdiff_t count = vp_grid_count(&level->grid);
  bool flattens = false;
  for (int axis = 0; axis < 2 && count > FEW_CELLS; axis++)
    flattens |=
        level->grid.wall[axis] && level[1].grid.cells[axis] < 2 && level->grid.cells[axis] == 2;
  return count <= FEW_CELLS || (flattens && count <= STRIP_CELLS);
}

/* A stencil on the lower edge looks one row further than the ghosts. */
static float *take(const vp_grid *grid, float value, vp_arena *arena) {
  const ptrdiff_t margin = grid->step[1] + 2, size = grid->size + 2 * margin;
  float *array = vp_arena_take(arena, (size_t)size, sizeof *array);
  for (ptrdiff_t i = 0; i < size && array && value != 0; i++)
    array[i] = value;
  return array ? array + margin : NULL;
}

static int coefficients_of(const vp_body *body) {
  return body->unknowns > VP_BODY_PARTNER ? VP_BODY_COEFFICIENTS : VP_BODY_PULL;
}

static void init_level(const vp_body *body, vp_body_level *level, double unit, vp_arena *arena) {
  const vp_grid *grid = level->grid;
  const bool has_partner = body->unknowns > VP_BODY_PARTNER;
  for (int c = 0; c < coefficients_of(body); c++)
    level->given[c] = take(grid, c == VP_BODY_COMPLIANCE || c == VP_BODY_STORE, arena);
  level->corner = take(grid, 0, arena);
  for (int i = 0; i < 2; i++) {
    const bool varies = i < grid->dim && (grid->wall[i] || grid->cells[i] > 1);
    level->per[i] = varies ? (float)(unit / grid->spacing[i]) : 0;
    level->hold[i] = take(grid, 0, arena);
    level->mobility[i] = take(grid, 0, arena);
    level->carry[i] = has_partner ? take(grid, 0, arena) : NULL;
    level->leak[i] = has_partner || i == 0 ? take(grid, 0, arena) : NULL;
  }
  for (int k = 0; k < body->unknowns; k++) {
    level->x[k] = take(grid, 0, arena);
    level->b[k] = take(grid, 0, arena);
    level->spare[k] = take(grid, 0, arena);
  }
}

/* Along a free edge u runs on, so that every level holds a rotation exactly. */
static vp_ending ending_of(const vp_body *body, int unknown, int side) {
  if (unknown == VP_BODY_PARTNER)
    return body->held >> side & 1 ? VP_VANISHES : VP_LEVELS_OFF;
  if (unknown == VP_BODY_PRESSURE || body->edges[side] == VP_EDGE_WALL)
    return VP_LEVELS_OFF;
  return body->edges[side] == VP_EDGE_FIXED ? VP_VANISHES : VP_RUNS_ON;
}

static void link_level(const vp_body *body, vp_body_level *level, float *rows, vp_arena *arena) {
  const vp_grid *fine = level->grid, *coarse = level[1].grid;
  for (int k = 0; k < body->unknowns; k++) {
    for (int axis = 0; axis < 2; axis++)
      vp_passage_init(&level->passages[k][axis], fine, coarse, axis,
                      k == axis ? VP_BETWEEN_FACES : VP_BETWEEN_CENTRES,
                      (vp_ending[]){ending_of(body, k, 2 * axis), ending_of(body, k, 2 * axis + 1)},
                      arena);
    level->crossings[k] =
        (vp_crossing){fine, coarse, {&level->passages[k][0], &level->passages[k][1]}, rows};
  }
  for (int axis = 0; axis < 2; axis++)
    vp_passage_init(&level->by_cell[axis], fine, coarse, axis, VP_CELL_BY_CELL,
                    (vp_ending[2]){VP_LEVELS_OFF}, arena);
  level->averaging = (vp_crossing){fine, coarse, {&level->by_cell[0], &level->by_cell[1]}, rows};
}

static bool is_solved_for(const vp_body *body, const vp_grid *grid, int k, const ptrdiff_t at[2]) {
  if (k >= VP_BODY_PRESSURE)
    return at[0] >= 0 && at[1] >= 0;
  if (k >= grid->dim || at[1 - k] < 0)
    return false;
  if (at[k] < 0 || (grid->wall[k] && at[k] == grid->cells[k] - 1))
    return body->edges[2 * k + (at[k] >= 0)] == VP_EDGE_FREE;
  return true;
}

static void list_slots(vp_body *body) {
  const vp_body_level *level = &body->at[body->depth - 1];
  const vp_grid *grid = level->grid;
  const int outer = grid->cells[1] > grid->cells[0];
  ptrdiff_t at[2];
  for (at[outer] = -1; at[outer] < grid->cells[outer]; at[outer]++)
    for (at[!outer] = -1; at[!outer] < grid->cells[!outer]; at[!outer]++)
      for (int k = 0; k < body->unknowns; k++) {
        const ptrdiff_t i = vp_grid_index(grid, at[0], at[1]);
        if (is_solved_for(body, grid, k, at))
          body->coarsest.slots[body->coarsest.count++] =
              (vp_slot){level->x[k] + i, level->b[k] + i, level->spare[k] + i};
      }
}

void vp_body_init(vp_body *body, const vp_levels *levels, vp_arena *arena) {
  if (arena->failed)
    return;
  for (body->depth = 1; !is_coarsest(&levels->at[body->depth - 1]);)
    body->depth++;
  body->at = vp_arena_take(arena, (size_t)body->depth, sizeof *body->at);
  for (int l = 0; l < body->depth && body->at; l++) {
    body->at[l].grid = &levels->at[l].grid;
    init_level(body, &body->at[l], levels->unit, arena);
    if (l > 0)
      link_level(body, &body->at[l - 1], levels->at[l - 1].rows, arena);
  }
  const ptrdiff_t *cells = levels->at[body->depth - 1].grid.cells;
  vp_coarsest_init(&body->coarsest,
                   (int)(body->unknowns * cells[0] * cells[1] + cells[0] + cells[1]), arena);
  if (!arena->failed)
    list_slots(body);
}

/* ---- At each setting up ---- */

typedef struct {
  const vp_body *body;
  const vp_body_level *level;
} site;

static void average_band(void *context, const vp_band *band) {
  const site *at = context;
  for (int c = 0; c < coefficients_of(at->body); c++)
    vp_cross_down(&at->level->averaging, band, at->level->given[c], at->level[1].given[c]);
}

VP_INLINE float harmonic(float a, float b) {
  return 2 * a * (b / (a + b + 1e-30F));
}

VP_KERNEL static void place_band(void *context, const vp_band *band) {
  const site *at = context;
  const vp_body_level *level = at->level;
  const ptrdiff_t step = level->grid->step[1], begin = vp_mesh_begin(level->grid, band),
                  end = band->end;
  const float *shear = level->given[VP_BODY_SHEAR], *hold = level->given[VP_BODY_HOLD];
  const float *density = level->given[VP_BODY_DENSITY];
  float *corner = level->corner;
  VP_SIMD
  for (ptrdiff_t i = begin; i < end; i++)
    corner[i] =
        harmonic(harmonic(shear[i], shear[i + 1]), harmonic(shear[i + step], shear[i + step + 1]));
  for (int axis = 0; axis < 2; axis++) {
    const ptrdiff_t next = level->grid->step[axis];
    float *on_faces = level->hold[axis], *carry = level->carry[axis];
    if (level > at->body->at) {
      VP_SIMD
      for (ptrdiff_t i = begin; i < end; i++)
        on_faces[i] = (hold[i] + hold[i + next]) / 2;
    }
    if (carry && at->body->is_signed) {
      for (ptrdiff_t i = begin; i < end; i++)
        carry[i] = (density[i] + density[i + next]) / 2;
    } else if (carry) {
      VP_SIMD
      for (ptrdiff_t i = begin; i < end; i++)
        carry[i] = harmonic(density[i], density[i + next]);
    }
  }
}

/* A fixed edge is half a cell from the u that it holds. An edge's face has half a cell's hold. */
static void place_edge(const vp_body *body, const vp_body_level *level, int side) {
  const vp_grid *grid = level->grid;
  const int axis = side / 2;
  const ptrdiff_t along = grid->step[1 - axis], inward = side % 2 ? 0 : grid->step[axis];
  const float *shear = level->given[VP_BODY_SHEAR] + inward;
  ptrdiff_t i = grid->origin + (side % 2 ? grid->cells[axis] - 1 : -1) * grid->step[axis];
  for (ptrdiff_t left = grid->cells[1 - axis]; left > 0; left--, i += along) {
    if (body->edges[side] == VP_EDGE_FIXED)
      level->corner[i] = 2 * harmonic(shear[i], shear[i + along]);
    if (level == body->at)
      level->hold[axis][i] /= 2;
    if (level->carry[axis])
      level->carry[axis][i] = level->given[VP_BODY_DENSITY][i + inward];
  }
}

/* The diagonal is raised by half of what ties a component to the other. That is nothing in a
 * uniform material, and keeps the smoother stable at edges and jumps. */
VP_KERNEL static void mobilise_band(void *context, const vp_band *band) {
  const vp_body_level *level = ((const site *)context)->level;
  const vp_grid *grid = level->grid;
  const ptrdiff_t begin = vp_mesh_begin(grid, band), end = band->end;
  const float *shear = level->given[VP_BODY_SHEAR], *corner = level->corner;
  for (int axis = 0; axis < grid->dim; axis++) {
    const ptrdiff_t next = grid->step[axis], aside = grid->step[1 - axis];
    const float along = level->per[axis], across = level->per[1 - axis], *hold = level->hold[axis];
    float *mobility = level->mobility[axis];
    VP_SIMD
    for (ptrdiff_t i = begin; i < end; i++) {
      const float a = shear[i], b = shear[i + next], c = corner[i], d = corner[i - aside];
      const float ties = (fabsf(a - c) + fabsf(a - d)) + (fabsf(b - c) + fabsf(b - d));
      mobility[i] = 1 / (hold[i] + along * along * (a + b) + across * across * (c + d) +
                         along * across / 2 * ties + 1e-20F);
    }
  }
}

static void clear_line(const vp_grid *grid, int axis, ptrdiff_t position, float *array) {
  for (ptrdiff_t k = -1; k <= grid->cells[1 - axis]; k++)
    array[grid->origin + position * grid->step[axis] + k * grid->step[1 - axis]] = 0;
}

static void pin_edge(const vp_body *body, const vp_body_level *level, int side) {
  const int axis = side / 2;
  const ptrdiff_t beyond = side % 2 ? level->grid->cells[axis] : -1;
  clear_line(level->grid, axis, beyond, level->mobility[1 - axis]);
  if (side % 2)
    clear_line(level->grid, axis, beyond, level->mobility[axis]);
  if (body->edges[side] != VP_EDGE_FREE)
    clear_line(level->grid, axis, beyond - side % 2, level->mobility[axis]);
}

VP_KERNEL static void leak_band(void *context, const vp_band *band) {
  const vp_body_level *level = ((const site *)context)->level;
  const ptrdiff_t step = level->grid->step[1], end = band->end;
  const float x = level->per[0] * level->per[0], y = level->per[1] * level->per[1];
  const float *wx = level->mobility[0], *wy = level->mobility[1];
  const float *cx = level->carry[0], *cy = level->carry[1];
  float *plain = level->leak[0], *carried = level->leak[1];
  VP_SIMD
  for (ptrdiff_t i = band->begin; i < end; i++)
    plain[i] = x * (wx[i] + wx[i - 1]) + y * (wy[i] + wy[i - step]);
  if (!carried)
    return;
  VP_SIMD
  for (ptrdiff_t i = band->begin; i < end; i++)
    carried[i] = x * (cx[i] * wx[i] + cx[i - 1] * wx[i - 1]) +
                 y * (cy[i] * wy[i] + cy[i - step] * wy[i - step]);
}

static void close_up(const vp_grid *grid, int count, float *const *arrays) {
  const vp_band all = vp_mesh_whole(grid);
  for (int k = 0; k < count; k++)
    if (arrays[k])
      vp_mesh_close(grid, &all, arrays[k]);
}

static void derive(const vp_body *body, const vp_body_level *level) {
  const vp_grid *grid = level->grid;
  float *const *given = level->given;
  site at = {body, level};
  close_up(grid, 3, (float *[]){given[VP_BODY_HOLD], given[VP_BODY_SHEAR], given[VP_BODY_DENSITY]});
  vp_grid_each(grid, place_band, &at);
  for (int side = 0; side < 2 * grid->dim; side++)
    if (grid->wall[side / 2])
      place_edge(body, level, side);
  close_up(grid, 3, (float *[]){level->corner, level->carry[0], level->carry[1]});
  vp_grid_each(grid, mobilise_band, &at);
  for (int side = 0; side < 2 * grid->dim; side++)
    if (grid->wall[side / 2])
      pin_edge(body, level, side);
  close_up(grid, 2, level->mobility);
  vp_grid_each(grid, leak_band, &at);
}

void vp_body_prepare(vp_body *body) {
  const vp_body_level *level = body->at;
  for (; level + 1 < body->at + body->depth; level++) {
    vp_grid_each(level[1].grid, average_band, &(site){body, level});
    derive(body, level);
  }
  derive(body, level);
  for (int k = 0; k < body->unknowns; k++) {
    memset(level->b[k], 0, (size_t)level->grid->size * sizeof(float));
    memset(level->x[k], 0, (size_t)level->grid->size * sizeof(float));
  }
  vp_coarsest_factor(&body->coarsest, vp_body_coarsest_defects, body);
}
