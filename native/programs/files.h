/* What the programs share: models and inputs. Whatever fails here ends the program with a message. */
#ifndef PV_PROGRAMS_FILES_H
#define PV_PROGRAMS_FILES_H

#include "pv.h"

#include <stdio.h>

enum { FAILED = 1, WRONG_USAGE = 2, PARTS_MISSING = 3 }; /* exit statuses, as `vocoder` has them */

/* Print a line, and exit. */
_Noreturn void fail(int status, const char *format, ...);

/* Return a call's result unless it is an error, which is then told about `subject`. */
int checked(int result, const char *subject);

/* In bytes, or 0 for a pipe or a device. */
int64_t file_size(FILE *file);

/* Map a file until the program ends. Return NULL if it cannot be opened. */
const void *map_file(const char *path, size_t *size);

bool can_read(const char *path);
pv_model *open_model(const char *path);

/* The path of a shipped model's block, such as that of "world", beside the program. It lasts until the next call. */
const char *shipped_model(const char *argv0, const char *name);

/* "-" is standard input. */
FILE *open_input(const char *path);
const char *input_name(const char *path);

/* Read up to `size` bytes, without waiting on a pipe for more than it has. Return 0 at the end. */
size_t read_input(FILE *input, void *data, size_t size);

#endif
