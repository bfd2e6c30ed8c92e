/* Reading a line at the prompt. libedit gives editing, history and completion; it is loaded when
 * first wanted, so the program builds and runs without it. */
#include "cli/cli.h"

#include <dlfcn.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *(*edit_line)(const char *prompt);
static int (*remember_line)(const char *line);

static char *const *line_buffer;
static const int *cursor;
static int *appended;

/* The state that is inside read_line, with these on its stack. */
static lua_State *reader;
enum { PROMPT = 1, COMPLETE, CANDIDATES };

static int list_candidates(lua_State *L) {
  lua_pushlstring(L, *line_buffer, (size_t)*cursor);
  lua_call(L, 1, 1);
  return 1;
}

/* libedit asks for the candidates one by one, from 0, and frees them. No error may cross it. */
static char *next_candidate(const char *word, int number) {
  (void)word;
  lua_State *L = reader;
  *appended = '\0';
  if (number == 0) {
    lua_settop(L, COMPLETE);
    lua_pushcfunction(L, list_candidates);
    lua_pushvalue(L, COMPLETE);
    if (lua_pcall(L, 1, 1, 0) != LUA_OK)
      lua_settop(L, COMPLETE);
  }
  if (!lua_istable(L, CANDIDATES))
    return NULL;
  lua_settop(L, CANDIDATES);
  return lua_rawgeti(L, CANDIDATES, number + 1) == LUA_TSTRING ? strdup(lua_tostring(L, -1)) : NULL;
}

static void set_up_completion(void *library) {
  char *(**generator)(const char *, int) = dlsym(library, "rl_completion_entry_function");
  const char **breaks = dlsym(library, "rl_basic_word_break_characters");
  line_buffer = dlsym(library, "rl_line_buffer");
  cursor = dlsym(library, "rl_point");
  appended = dlsym(library, "rl_completion_append_character");
  if (!generator || !breaks || !line_buffer || !cursor || !appended)
    return;
  *generator = next_candidate;
  *breaks = " \t\n!\"#$%&'()*+,-./:;<=>?@[\\]^`{|}~";
}

static void load_editor(void) {
  static const char *const names[] = {"libedit.so.2", "libedit.so.0"};
  for (size_t i = 0; i < sizeof names / sizeof *names && !edit_line; i++) {
    void *library = dlopen(names[i], RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    if (!library)
      continue;
    (void)setlocale(LC_CTYPE, "");
    *(void **)&remember_line = dlsym(library, "add_history");
    *(void **)&edit_line = remember_line ? dlsym(library, "readline") : NULL;
    set_up_completion(library);
    dlclose(library);
  }
}

static int read_edited(lua_State *L, const char *prompt) {
  /* Kept until the next call, because pushing it may raise an error. */
  static char *line;
  free(line);
  lua_settop(L, COMPLETE);
  reader = L;
  line = edit_line(prompt);
  if (line && *line)
    remember_line(line);
  lua_pushstring(L, line);
  return 1;
}

static int read_plain(lua_State *L) {
  luaL_Buffer line;
  luaL_buffinit(L, &line);
  clearerr(stdin);
  int c;
  while ((c = getchar()) != EOF && c != '\n')
    luaL_addchar(&line, (char)c);
  if (c == EOF && luaL_bufflen(&line) == 0)
    return 0;
  luaL_pushresult(&line);
  return 1;
}

int cli_read_line(lua_State *L) {
  const char *prompt = luaL_checkstring(L, PROMPT);
  if (!isatty(STDIN_FILENO))
    return read_plain(L);
  if (isatty(STDOUT_FILENO))
    load_editor();
  if (edit_line)
    return read_edited(L, prompt);
  (void)fputs(prompt, stderr);
  return read_plain(L);
}
