/* The bytes of a file, changed all at once or not at all.
 *
 *   | contents ... | new contents | journal | spare room | footer |
 *                  end
 *
 * Writes past the committed end go straight to the disk, where nothing refers to them yet. Writes
 * before it wait in memory as patches. A commit stores the patches as a journal, points the footer
 * at the journal, and only then applies them, so whoever finds a footer can finish the job. A file
 * at rest is its contents alone. doc/file-internals.md gives the layout. */
#ifndef VP_STORE_JOURNAL_H
#define VP_STORE_JOURNAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

/* Patches reach the disk in this order, so that nothing is pointed at before it is there. */
typedef enum {
  VP_PATCH_LENGTH,
  VP_PATCH_DATA,
  VP_PATCH_INDEX,
  VP_PATCH_HEADER,
  VP_PATCH_STAGES
} vp_patch_stage;

typedef struct {
  uint64_t offset;
  size_t size;
  vp_patch_stage stage;
  unsigned char *bytes;
} vp_patch;

/* Differs between any two commits. */
typedef struct {
  uint64_t size, serial;
} vp_journal_stamp;

typedef struct {
  int fd;
  pid_t writer;      /* the one process that may write; 0 for none */
  int failure;       /* the first errno; nothing is written after it */
  uint64_t end;      /* of the committed contents */
  uint64_t footer;   /* its offset; 0 if there is none */
  uint64_t declared; /* what vp_journal_reserve last returned */
  uint64_t commits;
  vp_journal_stamp loaded;
  vp_patch *patches; /* where they overlap, they agree */
  size_t count, capacity;
} vp_journal;

/* Reads the footer, and the patches of a commit that was cut off; a writer also applies them.
 * Sets `failure` if it cannot. The caller keeps `fd`, and calls vp_journal_free in any case. */
void vp_journal_load(vp_journal *journal, int fd, bool writable);

/* Whether the file has had no commit since it was loaded. */
bool vp_journal_is_current(const vp_journal *journal);

/* Reads the contents with the changes so far; zeros past the end of the file. */
bool vp_journal_read(const vp_journal *journal, uint64_t offset, size_t size, void *bytes);

/* Sets `failure` if it cannot write. A reader's writes stay in memory. */
void vp_journal_write(vp_journal *journal, uint64_t offset, size_t size, const void *bytes,
                      vp_patch_stage stage);

/* Makes sure of ample spare room after contents of this length, and returns the length to
 * declare, which takes in some of it. The room is a hole, which takes no space on the disk. */
uint64_t vp_journal_reserve(vp_journal *journal, uint64_t length);

/* Commits contents of this length, and sets `failure` if it cannot. `durable` waits for the disk,
 * so that the commit also outlasts a power cut. */
void vp_journal_commit(vp_journal *journal, uint64_t length, bool durable);

/* After a commit, cuts off the spare room and the footer. */
void vp_journal_trim(vp_journal *journal);

void vp_journal_free(vp_journal *journal);

/* A number in 8 bytes, the lowest first. */
void vp_store_word(unsigned char *bytes, uint64_t word);
uint64_t vp_load_word(const unsigned char *bytes);

#endif
