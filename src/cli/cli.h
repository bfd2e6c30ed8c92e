/* The parts of the program that have to be C. The command line is read in lua/viscopat/cli. */
#ifndef VP_CLI_CLI_H
#define VP_CLI_CLI_H

#include <lauxlib.h>

/* ---- signals.c ---- */

/* From now on SIGINT, SIGTERM, SIGHUP and a closed standard output stop the script in `L`. */
void cli_watch_signals(lua_State *L);

/* Tells which coroutine is running, so that a signal can reach it. */
void cli_set_running(lua_State *L);

/* The signal that asked the script to stop, or 0. */
int cli_signal(void);

/* Forgets a signal that has been dealt with. */
void cli_clear_signal(void);

/* To be called before the state is closed. */
void cli_release_state(void);

/* ---- catch.c ---- */

/* Replaces the functions that catch errors with ones that let an interruption through. */
void cli_replace_catchers(lua_State *L);

/* ---- prompt.c ---- */

/* read_line(prompt, complete): a line from standard input, edited on a terminal; nil at the end.
 * On Tab, complete(text before the cursor) lists what the last word may become. */
int cli_read_line(lua_State *L);

#endif
