#include "linear/sparse.h"

#include "base/error.h"

#include <limits.h>
#include <math.h>

int vp_sparse_position(const vp_sparse *matrix, const vp_grid *grid, int unknown, int axis) {
  const ptrdiff_t offset = matrix->place[unknown] % grid->size;
  return (int)(axis == 0 ? offset % grid->width : offset / grid->width);
}

/* The slots along an axis form a ring. */
static ptrdiff_t ring_of(const vp_grid *grid, int axis) {
  return vp_grid_slots(grid, VP_CORNERS, axis);
}

/* A ring is cut into blocks at least as wide as an unknown is felt; a slot's colour is its place in
 * its block. */
static ptrdiff_t blocks_along(const vp_jacobian *jacobian, int array, int axis) {
  const ptrdiff_t blocks =
      ring_of(&jacobian->system->grid, axis) / (2 * jacobian->reach[array] + 1);
  return blocks > 1 ? blocks : 1;
}

static ptrdiff_t colours_along(const vp_jacobian *jacobian, int array, int axis) {
  const ptrdiff_t blocks = blocks_along(jacobian, array, axis);
  return (ring_of(&jacobian->system->grid, axis) + blocks - 1) / blocks;
}

static int colours_before(const vp_jacobian *jacobian, int array) {
  ptrdiff_t colours = 0;
  for (int i = 0; i < array; i++)
    colours += colours_along(jacobian, i, 0) * colours_along(jacobian, i, 1);
  return (int)colours;
}

static int colour_of(const vp_sparse *matrix, const vp_jacobian *jacobian, int unknown) {
  const vp_grid *grid = &jacobian->system->grid;
  const int array = (int)(matrix->place[unknown] / grid->size);
  ptrdiff_t colour = 0;
  for (int axis = 0; axis < grid->dim; axis++) {
    const ptrdiff_t slots = ring_of(grid, axis), blocks = blocks_along(jacobian, array, axis);
    const ptrdiff_t i = vp_sparse_position(matrix, grid, unknown, axis);
    const ptrdiff_t block = ((i + 1) * blocks - 1) / slots;
    colour = colour * colours_along(jacobian, array, axis) + i - block * slots / blocks;
  }
  return (int)colour;
}

/* `number` maps a place to its unknown, counting from 1. */
static void number_unknowns(vp_sparse *matrix, const vp_system *system, int *number) {
  const vp_grid *grid = &system->grid;
  for (ptrdiff_t y = 0; y < grid->rows; y++)
    for (ptrdiff_t x = 0; x < ring_of(grid, 0); x++)
      for (int array = 0; array < system->visible.fields; array++) {
        const vp_place where = system->unknowns[array].place;
        if (!vp_grid_has(grid, where, 0, x) || !vp_grid_has(grid, where, 1, y))
          continue;
        const int place = (int)(vp_array_at(system, array) + vp_grid_index(grid, x, y));
        matrix->place[matrix->size++] = place;
        number[place] = matrix->size;
      }
}

/* `starts` is not in use yet, and holds the colours meanwhile. */
static void sort_by_colour(vp_sparse *matrix, const vp_jacobian *jacobian) {
  int *ends = matrix->colour_starts, *colours = matrix->starts, first[VP_MAX_FIELDS + 2];
  for (int array = 0; array < jacobian->system->visible.fields; array++)
    first[array] = colours_before(jacobian, array);
  for (int j = 0; j < matrix->size; j++) {
    colours[j] =
        first[matrix->place[j] / jacobian->system->grid.size] + colour_of(matrix, jacobian, j);
    ends[colours[j]]++;
  }
  for (int colour = 1; colour <= matrix->colours; colour++)
    ends[colour] += ends[colour - 1];
  for (int j = matrix->size - 1; j >= 0; j--)
    matrix->by_colour[--ends[colours[j]]] = j;
  matrix->starts[0] = 0;
}

static void set_probe(vp_sparse *matrix, int colour, double value) {
  for (int c = matrix->colour_starts[colour]; c < matrix->colour_starts[colour + 1]; c++)
    matrix->probe[matrix->place[matrix->by_colour[c]]] = value;
}

static void probe(vp_sparse *matrix, const vp_jacobian *jacobian, int colour, double value) {
  set_probe(matrix, colour, value);
  vp_jacobian_apply(jacobian, matrix->probe, matrix->image, matrix->no_sums, NULL);
  set_probe(matrix, colour, 0);
}

/* Counts the rows near an unknown that its NaN reached, and lists them if `rows` is given. The
 * diagonal is always among them. */
static int reached_rows(const vp_sparse *matrix, const vp_jacobian *jacobian, const int *number,
                        int unknown, int *rows) {
  const vp_grid *grid = &jacobian->system->grid;
  const ptrdiff_t nx = ring_of(grid, 0), ny = ring_of(grid, 1);
  const ptrdiff_t reach = jacobian->reach[matrix->place[unknown] / grid->size];
  const ptrdiff_t left = (vp_sparse_position(matrix, grid, unknown, 0) + reach * (nx - 1)) % nx;
  const ptrdiff_t bottom = (vp_sparse_position(matrix, grid, unknown, 1) + reach * (ny - 1)) % ny;
  int count = 0;
  for (ptrdiff_t dy = 0; dy <= 2 * reach && dy < ny; dy++)
    for (ptrdiff_t dx = 0; dx <= 2 * reach && dx < nx; dx++) {
      ptrdiff_t place = vp_grid_index(grid, left + dx - (left + dx < nx ? 0 : nx),
                                      bottom + dy - (bottom + dy < ny ? 0 : ny));
      for (int array = 0; array < jacobian->system->visible.fields; array++, place += grid->size) {
        if (!number[place] || (!isnan(matrix->image[place]) && number[place] != unknown + 1))
          continue;
        if (rows)
          rows[count] = number[place] - 1;
        count++;
      }
    }
  return count;
}

/* Without `rows` yet, counts each column's entries; with them, lists the entries. */
static void find_pattern(vp_sparse *matrix, const vp_jacobian *jacobian, const int *number) {
  for (int colour = 0; colour < matrix->colours; colour++) {
    probe(matrix, jacobian, colour, NAN);
    for (int c = matrix->colour_starts[colour]; c < matrix->colour_starts[colour + 1]; c++) {
      int j = matrix->by_colour[c];
      if (matrix->rows)
        reached_rows(matrix, jacobian, number, j, matrix->rows + matrix->starts[j]);
      else
        matrix->starts[j + 1] = reached_rows(matrix, jacobian, number, j, NULL);
    }
  }
}

vp_status vp_sparse_init(vp_sparse *matrix, const vp_jacobian *jacobian, vp_error *error) {
  const vp_system *system = jacobian->system;
  const size_t places = vp_space_size(&system->visible);
  *matrix = (vp_sparse){.colours = colours_before(jacobian, system->visible.fields)};
  vp_arena *arena = &matrix->arena;
  int *number = vp_arena_take(arena, places, sizeof(int));
  matrix->place = vp_arena_take(arena, places, sizeof(int));
  matrix->starts = vp_arena_take(arena, places + 1, sizeof(int));
  matrix->by_colour = vp_arena_take(arena, places, sizeof(int));
  matrix->colour_starts = vp_arena_take(arena, (size_t)matrix->colours + 1, sizeof(int));
  matrix->probe = vp_arena_take(arena, places, sizeof(double));
  matrix->image = vp_arena_take(arena, places, sizeof(double));
  matrix->no_sums = vp_arena_take(arena, (size_t)vp_program_sums(jacobian->apply), sizeof(double));
  if (arena->failed || places > INT_MAX)
    return vp_no_memory(error);
  number_unknowns(matrix, system, number);
  sort_by_colour(matrix, jacobian);
  find_pattern(matrix, jacobian, number);
  for (int j = 0; j < matrix->size; j++)
    if (__builtin_add_overflow(matrix->starts[j], matrix->starts[j + 1], &matrix->starts[j + 1]))
      return vp_no_memory(error);
  matrix->rows = vp_arena_take(arena, (size_t)matrix->starts[matrix->size], sizeof(int));
  matrix->values = vp_arena_take(arena, (size_t)matrix->starts[matrix->size], sizeof(double));
  if (arena->failed)
    return vp_no_memory(error);
  find_pattern(matrix, jacobian, number);
  return VP_OK;
}

void vp_sparse_fill(vp_sparse *matrix, const vp_jacobian *jacobian) {
  for (int colour = 0; colour < matrix->colours; colour++) {
    probe(matrix, jacobian, colour, 1);
    for (int c = matrix->colour_starts[colour]; c < matrix->colour_starts[colour + 1]; c++) {
      int j = matrix->by_colour[c];
      for (int entry = matrix->starts[j]; entry < matrix->starts[j + 1]; entry++)
        matrix->values[entry] = matrix->image[matrix->place[matrix->rows[entry]]];
    }
  }
}

void vp_sparse_free(vp_sparse *matrix) {
  vp_arena_free(&matrix->arena);
}
