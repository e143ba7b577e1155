#include "platform.h"

#include "files.h"
#include "output.h"

#include <errno.h>
#include <string.h>

static FILE *output;
static char target[PATH_BYTES], partial[PATH_BYTES + 32]; /* the second is empty unless there is such a file */

static _Noreturn void cannot_write(void) { fail(FAILED, "Cannot write %s: %s.", target, strerror(errno)); }

static void discard_partial(void) {
    if (!*partial) return;
    if (output) fclose(output);
    remove(partial);
}

#ifdef __wasi__ /* which has neither signals nor processes */
static void name_partial(void) { snprintf(partial, sizeof partial, "%s.part", target); }
#else
#include <signal.h>

static void stop(int number) {
    unlink(partial);
    signal(number, SIG_DFL);
    raise(number);
}

/* A signal that the parent ignores, as nohup does, stays ignored. */
static void clean_up_on(int number) {
    if (signal(number, stop) == SIG_IGN) signal(number, SIG_IGN);
}

static void name_partial(void) {
    snprintf(partial, sizeof partial, "%s.%d.part", target, (int)getpid());
    clean_up_on(SIGINT);
    clean_up_on(SIGTERM);
#ifndef _WIN32
    clean_up_on(SIGHUP);
    signal(SIGXFSZ, SIG_IGN); /* so that the write fails, with a message */
#endif
}
#endif

/* A file that is replaced must be writable, and the new one is just as private. */
static FILE *open_partial(const struct stat *replaced) {
    if (replaced && access(target, W_OK) != 0) return NULL;
    name_partial();
    atexit(discard_partial);
#ifndef __wasi__
    if (replaced) umask(~replaced->st_mode & 0777);
#endif
    return fopen(partial, "wb");
}

void open_output(const char *path, const char *input_path) {
    struct stat status;
    char input[PATH_BYTES];
    const bool exists = stat(path, &status) == 0;
    if (!full_path(path, target)) snprintf(target, sizeof target, "%s", path);
    if (strcmp(path, "-") == 0) {
        snprintf(target, sizeof target, "standard output");
        output = in_binary(stdout);
    } else if (strncmp(path, "/dev/", 5) == 0 && strncmp(path, "/dev/shm/", 9) != 0) {
        output = fopen(path, "ab"); /* /dev/stdout may be a file that the shell appends to */
    } else if (exists && !is_regular(&status)) {
        output = fopen(path, "wb");
    } else if (full_path(input_path, input) && strcmp(input, target) == 0) {
        fail(WRONG_USAGE, "%s is the input too. Choose another name for the output.", path);
    } else {
        output = open_partial(exists ? &status : NULL);
    }
    if (!output) cannot_write();
}

void write_output(const void *data, size_t size) {
    if (fwrite(data, 1, size, output) != size || (!*partial && fflush(output) != 0)) cannot_write();
}

void finish_output(void) {
    FILE *finished = output;
    output = NULL;
    if (fclose(finished) != 0 || (*partial && !replace(partial, target))) cannot_write();
    *partial = 0;
}
