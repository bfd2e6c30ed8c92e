/* Fails each allocation of a job in turn. The job must report VP_NO_MEMORY, or else get by and give
 * the right answer, and must free all that it took.
 *
 * This file replaces malloc, so the allocations inside SUNDIALS and KLU fail too. Each try runs in
 * a process of its own, so that one crash does not hide the others. */
#include "embedding/job.h"
#include "solver/sundials.h"
#include "support/harness.h"

#include <dlfcn.h>
#include <errno.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#ifndef __has_feature
#define __has_feature(name) 0 /* NOLINT(bugprone-reserved-identifier): Clang's, which GCC lacks */
#endif

#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#define UNDERLYING(name) __asm__("__interceptor_" name)
#else
#define UNDERLYING(name) __asm__("__libc_" name)
#endif

void *real_malloc(size_t size) UNDERLYING("malloc");
void *real_calloc(size_t count, size_t size) UNDERLYING("calloc");
void *real_realloc(void *block, size_t size) UNDERLYING("realloc");
void *real_memalign(size_t alignment, size_t size) UNDERLYING("memalign");
void real_free(void *block) UNDERLYING("free");

enum { MOST_CELLS = 64, MOST_BLOCKS = 4096 };

static bool watching, own_only;
static long asked, doomed;
static const void *doomed_caller;
static void *live[MOST_BLOCKS];
static size_t live_count;

extern const char program_start[] __asm__("__executable_start"), program_end[] __asm__("etext");

static bool is_watched(const char *caller) {
  return watching && (!own_only || (caller >= program_start && caller < program_end));
}

static bool is_doomed(const void *caller) {
  if (!is_watched(caller) || ++asked != doomed)
    return false;
  doomed_caller = caller;
  errno = ENOMEM;
  return true;
}

static void *remember(void *block, const void *caller) {
  if (block && is_watched(caller) && live_count < MOST_BLOCKS)
    live[live_count++] = block;
  return block;
}

static void forget(const void *block) {
  for (size_t i = live_count; i-- > 0;)
    if (live[i] == block) {
      live[i] = live[--live_count];
      return;
    }
}

#define CALLER __builtin_return_address(0)
#define UNLESS_DOOMED(call) (is_doomed(CALLER) ? NULL : remember((call), CALLER))

#pragma GCC visibility push(default)

void *malloc(size_t size) {
  return UNLESS_DOOMED(real_malloc(size));
}

void *calloc(size_t count, size_t size) {
  return UNLESS_DOOMED(real_calloc(count, size));
}

void *realloc(void *block, size_t size) {
  return UNLESS_DOOMED((forget(block), real_realloc(block, size)));
}

void *aligned_alloc(size_t alignment, size_t size) {
  return UNLESS_DOOMED(real_memalign(alignment, size));
}

int posix_memalign(void **block, size_t alignment, size_t size) {
  *block = UNLESS_DOOMED(real_memalign(alignment, size));
  return *block ? 0 : ENOMEM;
}

void free(void *block) {
  forget(block);
  real_free(block);
}

#pragma GCC visibility pop

static vp_status reacting_tissue(vp_model **model, vp_error *error) {
  const vp_tissue_field fields[] = {{.name = "n", .diffusion = "0.1", .source = "1e4*(p - n)"},
                                    {.name = "p", .source = "1e4*(n - p)"}};
  return vp_tissue_create(
      &(vp_tissue_options){.size = sizeof(vp_tissue_options), .field_count = 2, .fields = fields},
      model, error);
}

static vp_status (*make_model)(vp_model **model, vp_error *error) = job_model;

static vp_status run_watched(job *work, long doom) {
  vp_model *model = NULL;
  asked = 0;
  doomed = doom;
  live_count = 0;
  watching = true;
  vp_status status = make_model(&model, &work->error);
  if (status == VP_OK)
    status = job_run(work, model);
  vp_model_free(model);
  watching = false;
  if (work->path)
    unlink(work->path);
  return status;
}

static bool survives(job work, long doom, const double *want) {
  double n[MOST_CELLS] = {0}, distance = 0;
  work.n = n;
  vp_status status = run_watched(&work, doom);
  for (int i = 0; i < MOST_CELLS; i++)
    distance += fabs(n[i] - want[i]);
  bool right = status == VP_OK ? distance < 1e-4 : status == VP_NO_MEMORY && *work.error.message;
  Dl_info place = {.dli_fname = "?"};
  if ((!right || live_count > 0) && dladdr(doomed_caller, &place))
    printf("#   in %s+%#tx (%s): status %d (%s), %zu blocks leaked\n", place.dli_fname,
           (const char *)doomed_caller - (const char *)place.dli_fbase,
           place.dli_sname ? place.dli_sname : "?", status, work.error.message, live_count);
  (void)fflush(stdout);
  return right && live_count == 0;
}

static void fail_each(job work) {
  /* HDF5 keeps free lists. Neither it nor SUNDIALS 7 survives every failure of its own, so with
   * either only ours are failed. */
  own_only = work.path || VP_NEEDS_CONTEXT;
  double want[MOST_CELLS] = {0};
  work.n = want;
  work.t_end = 0.05;
  /* The first run lets the libraries make what they keep for the life of the process. */
  if (!EXPECT(run_watched(&work, 0) == VP_OK && run_watched(&work, 0) == VP_OK))
    return;
  long count = asked, faults = 0;
  EXPECT(count > 10 && live_count == 0);
  (void)fflush(stdout);
  for (long doom = 1; doom <= count && faults < 20; doom++) {
    pid_t child = fork();
    if (child == 0)
      _exit(!survives(work, doom, want));
    int status = -1;
    waitpid(child, &status, 0);
    if (status != 0) {
      faults++;
      printf("#   allocation %ld of %ld: wait status %d\n", doom, count, status);
      (void)fflush(stdout);
    }
  }
  EXPECT(faults == 0);
}

static void in_1d(void) {
  fail_each((job){.options = {.cells = {16}}});
}

static void in_2d_with_klu(void) {
  fail_each((job){.options = {.cells = {5, 4}, .scheme = VP_UPWIND, .unchecked = 1}});
}

static void in_2d_with_krylov(void) {
  fail_each((job){
      .options = {
          .cells = {8, 7}, .boundary = {VP_WALL}, .linear = VP_LINEAR_KRYLOV, .unchecked = 1}});
}

static void with_fast_reactions(void) {
  make_model = reacting_tissue;
  fail_each((job){.options = {.cells = {3, 3}, .linear = VP_LINEAR_KRYLOV, .unchecked = 1}});
  make_model = job_model;
}

static vp_status make_a_tissue(vp_error *error) {
  vp_law *laws[3] = {NULL};
  vp_model *model = NULL;
  int failed = vp_law_varying_spring("k*sqrt(c)", NULL, &laws[0], error) ||
               vp_law_varying_dashpot("k", NULL, &laws[1], error) ||
               vp_law_series(2, (const vp_law *const *)laws, &laws[2], error);
  const vp_tissue_field field = {.name = "c",
                                 .source = "h = c^15/(k + c^13); if(t < 1, h^11, h^14) - 1/h^7",
                                 .taxis_count = 1,
                                 .taxis = &(vp_named_term){"c", "(k + c^9)^15/c + mean.c^15"}};
  const vp_tissue_options options = {.size = sizeof options,
                                     .field_count = 1,
                                     .fields = &field,
                                     .parameter_count = 1,
                                     .parameters = &(vp_parameter){"k", 2},
                                     .law = laws[2],
                                     .drag = "1"};
  failed = failed || vp_tissue_create(&options, &model, error);
  vp_model_free(model);
  for (int i = 0; i < 3; i++)
    vp_law_free(laws[i]);
  return failed ? error->status : VP_OK;
}

static void making_a_tissue(void) {
  own_only = false;
  long faults = 0;
  for (doomed = 1, asked = 0; asked >= doomed - 1; doomed++) {
    vp_error error;
    asked = 0;
    live_count = 0;
    watching = true;
    const vp_status status = make_a_tissue(&error);
    watching = false;
    faults += status != (asked < doomed ? VP_OK : VP_NO_MEMORY) || live_count > 0;
  }
  EXPECT(faults == 0 && doomed > 30);
}

static void with_a_file(void) {
  fail_each((job){.options = {.cells = {16}}, .path = "run.h5"});
}

static long allocations_in_steps(const vp_model *model, vp_simulation_options options) {
  static double n[1024];
  for (size_t i = 0; i < sizeof n / sizeof *n; i++)
    n[i] = 1 + 0.01 * sin((double)(i * i % 1009));
  options.size = sizeof options;
  options.initial[VP_FIELD_N] = n;
  options.unchecked = 1;
  vp_simulation *simulation;
  if (!EXPECT(vp_simulation_create(model, &options, &simulation, NULL) == VP_OK))
    return -1;
  asked = doomed = 0;
  own_only = false;
  watching = true;
  const vp_status status = vp_simulation_advance(simulation, 100, NULL);
  watching = false;
  EXPECT(status == VP_OK);
  vp_simulation_free(simulation);
  return asked;
}

/* KLU allocates when it chooses pivots, which shows that the count works. */
static void none_while_stepping_with_krylov(void) {
  vp_model *model;
  vp_error error;
  if (!EXPECT(job_model(&model, &error) == VP_OK))
    return;
  const vp_simulation_options line = {.cells = {1024}}, plane = {.cells = {32, 31}, .threads = 2};
  EXPECT(allocations_in_steps(model, line) == 0);
  EXPECT(allocations_in_steps(model, plane) == 0);
  EXPECT(allocations_in_steps(model, (vp_simulation_options){.cells = {64}}) > 0);
  vp_model_free(model);
}

int main(void) {
  RUN(making_a_tissue);
  RUN(in_1d);
  RUN(in_2d_with_klu);
  RUN(in_2d_with_krylov);
  RUN(with_fast_reactions);
  RUN(none_while_stepping_with_krylov);
  RUN(with_a_file);
  return harness_failures != 0;
}
