/* viscopat.core.mpi: strings between the ranks of an MPI job.
 *
 * The library is loaded when a job begins, so the program builds and runs without it and other
 * runs do not pay for it. The declarations below cover two binary interfaces: that of Open MPI
 * since version 3, and that of MPICH since 3.1, which its relatives share. An error in MPI ends the
 * whole job, as is its default. */
#include "binding/binding.h"

#include <dlfcn.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define WORLD "viscopat.world"

enum { TAG = 0, PIECE = 1 << 24 };
enum { OPEN_MPI_ANY_SOURCE = -1, MPICH_ANY_SOURCE = -2 };
enum { MPICH_WORLD = 0x44000000, MPICH_BYTE = 0x4c00010d };

/* An address in Open MPI and an int in MPICH. As an argument, either takes one word. */
typedef intptr_t handle;

typedef union {
  struct {
    int source, tag, error, cancelled;
    size_t bytes;
  } open_mpi;
  struct {
    int count[2], source, tag, error;
  } mpich;
} mpi_status;

typedef struct {
  int (*init)(int *argc, char ***argv);
  int (*finalize)(void);
  int (*comm_rank)(handle comm, int *rank);
  int (*comm_size)(handle comm, int *size);
  int (*send)(const void *data, int count, handle type, int to, int tag, handle comm);
  int (*recv)(void *data, int count, handle type, int from, int tag, handle comm, mpi_status *);
  int (*iprobe)(int from, int tag, handle comm, int *found, mpi_status *);
  int (*get_count)(const mpi_status *, handle type, int *count);
  handle comm, byte;
  bool is_mpich;
  int rank, size;
  bool open;
} world;

static world *check_world(lua_State *L) {
  world *self = luaL_checkudata(L, 1, WORLD);
  luaL_argcheck(L, self->open, 1, "MPI has not begun");
  return self;
}

/* The variable that shows each kind of launcher. An mpirun within a Slurm job has Slurm's too,
 * which count something else; and `srun --pty` gives them to a shell. SLURM_NTASKS is no sign: a
 * batch script has it. */
static const char *find_launcher(void) {
  static const char *const signs[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS",
                                      "PMIX_RANK"};
  for (size_t i = 0; i < sizeof signs / sizeof *signs; i++)
    if (getenv(signs[i]) && !(strstr(signs[i], "SLURM") && getenv("SLURM_PTY_PORT")))
      return signs[i];
  return NULL;
}

/* launcher() names that variable, or returns nil. */
static int mpi_launcher(lua_State *L) {
  lua_pushstring(L, find_launcher());
  return 1;
}

static void check_launched(lua_State *L) {
  if (!find_launcher())
    vpl_error(L, "this process was not started by mpirun");
}

/* Stores a symbol's address in a pointer of any type. */
static void find(lua_State *L, void *library, const char *name, void *pointer) {
  void *address = dlsym(library, name);
  if (!address)
    vpl_error(L, "it has no %s", name);
  memcpy(pointer, &address, sizeof address);
}

/* begin(library) returns the world, this rank and the number of ranks. A process may call it
 * once. */
static int mpi_begin(lua_State *L) {
  check_launched(L);
  const char *name = luaL_checkstring(L, 1);
  world *self = lua_newuserdatauv(L, sizeof *self, 0);
  *self = (world){0};
  luaL_setmetatable(L, WORLD);
  /* Global, because its plug-ins look for its symbols. */
  void *library = dlopen(name, RTLD_NOW | RTLD_GLOBAL);
  if (!library)
    vpl_error(L, "%s", dlerror());
  find(L, library, "MPI_Init", &self->init);
  find(L, library, "MPI_Finalize", &self->finalize);
  find(L, library, "MPI_Comm_rank", &self->comm_rank);
  find(L, library, "MPI_Comm_size", &self->comm_size);
  find(L, library, "MPI_Send", &self->send);
  find(L, library, "MPI_Recv", &self->recv);
  find(L, library, "MPI_Iprobe", &self->iprobe);
  find(L, library, "MPI_Get_count", &self->get_count);
  self->is_mpich = !dlsym(library, "ompi_mpi_comm_world");
  self->comm = self->is_mpich ? MPICH_WORLD : (handle)dlsym(library, "ompi_mpi_comm_world");
  self->byte = self->is_mpich ? MPICH_BYTE : (handle)dlsym(library, "ompi_mpi_byte");
  self->init(NULL, NULL);
  self->comm_rank(self->comm, &self->rank);
  self->comm_size(self->comm, &self->size);
  self->open = true;
  lua_pushinteger(L, self->rank);
  lua_pushinteger(L, self->size);
  return 3;
}

/* world:send(rank, message). MPI counts in ints, so it goes in pieces; a short one is the last. */
static int world_send(lua_State *L) {
  const world *self = check_world(L);
  lua_Integer to = luaL_checkinteger(L, 2);
  luaL_argcheck(L, to >= 0 && to < self->size && to != self->rank, 2, "not another rank");
  size_t left = 0;
  const char *next = luaL_checklstring(L, 3, &left);
  for (; left >= PIECE; left -= PIECE, next += PIECE)
    self->send(next, PIECE, self->byte, (int)to, TAG, self->comm);
  self->send(next, (int)left, self->byte, (int)to, TAG, self->comm);
  return 0;
}

/* world:receive() returns a rank and its message, or nothing if none has come. */
static int world_receive(lua_State *L) {
  const world *self = check_world(L);
  mpi_status status;
  int found = 0, count = 0, anyone = self->is_mpich ? MPICH_ANY_SOURCE : OPEN_MPI_ANY_SOURCE;
  /* The first probe may only move a message to where the second finds it. */
  for (int probe = 0; probe < 2 && !found; probe++)
    self->iprobe(anyone, TAG, self->comm, &found, &status);
  if (!found)
    return 0;
  int from = self->is_mpich ? status.mpich.source : status.open_mpi.source;
  self->get_count(&status, self->byte, &count);
  lua_pushinteger(L, from);
  luaL_Buffer buffer;
  luaL_buffinit(L, &buffer);
  do {
    self->recv(luaL_prepbuffsize(&buffer, (size_t)count), count, self->byte, from, TAG, self->comm,
               &status);
    self->get_count(&status, self->byte, &count);
    luaL_addsize(&buffer, (size_t)count);
  } while (count == PIECE);
  luaL_pushresult(&buffer);
  return 2;
}

/* world:finish() ends the process. MPICH 4.2 takes leave of its launcher in an exit handler, and
 * is killed if it has not. Only the handlers registered since the fork run; see worker.c. */
static int world_finish(lua_State *L) {
  check_world(L)->finalize();
  exit(0);
}

/* hide() keeps the programs that this process starts from taking its place in the job. */
static int mpi_hide(lua_State *L) {
  return luaL_fileresult(L, setenv("VISCOPAT_MPI", "off", 1) == 0, NULL);
}

/* load(code) undoes rank 0's string.dump; the program's own `load` takes only text. */
static int mpi_load(lua_State *L) {
  check_launched(L);
  size_t size = 0;
  const char *code = luaL_checklstring(L, 1, &size);
  return luaL_loadbufferx(L, code, size, "=(sent)", "b") == LUA_OK ? 1 : lua_error(L);
}

int vpl_open_mpi(lua_State *L) {
  static const luaL_Reg methods[] = {
      {"send", world_send}, {"receive", world_receive}, {"finish", world_finish}, {NULL, NULL}};
  static const luaL_Reg functions[] = {{"launcher", mpi_launcher},
                                       {"begin", mpi_begin},
                                       {"hide", mpi_hide},
                                       {"load", mpi_load},
                                       {NULL, NULL}};
  luaL_newmetatable(L, WORLD);
  luaL_newlib(L, methods);
  lua_setfield(L, -2, "__index");
  luaL_newlib(L, functions);
  return 1;
}
