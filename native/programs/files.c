#define _XOPEN_SOURCE 700
#include "files.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <process.h>
#include <signal.h>
#include <windows.h>
#elif defined(__wasi__)
#include <unistd.h>
#else
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

enum { PATH_BYTES = 4096 };

static FILE *output;
static char target[PATH_BYTES], partial[PATH_BYTES + 32];

#ifdef _WIN32
static FILE *in_binary(FILE *stream) { return _setmode(_fileno(stream), _O_BINARY), stream; }
static bool own_path(char *path) { return GetModuleFileNameA(NULL, path, PATH_BYTES) > 0; }
static bool full_path(const char *path, char *full) { return _fullpath(full, path, PATH_BYTES) != NULL; }
static bool replace(const char *from, const char *to) { return MoveFileExA(from, to, MOVEFILE_REPLACE_EXISTING); }
static const void *map(FILE *file, size_t size) {
    HANDLE mapping = CreateFileMappingA((HANDLE)_get_osfhandle(_fileno(file)), NULL, PAGE_READONLY, 0, 0, NULL);
    return mapping ? MapViewOfFile(mapping, FILE_MAP_READ, 0, 0, size) : NULL;
}
#else
static FILE *in_binary(FILE *stream) { return stream; }
static bool full_path(const char *path, char *full) { return realpath(path, full) != NULL; }
#ifdef __wasi__ /* where /proc would name the runtime */
static bool own_path(char *path) { return (void)path, false; }
#else
static bool own_path(char *path) { return full_path("/proc/self/exe", path); }
#endif
static bool replace(const char *from, const char *to) { return rename(from, to) == 0; }
static const void *map(FILE *file, size_t size) {
#ifdef __wasi__
    void *data = malloc(size);
    return data && fread(data, 1, size, file) == size ? data : (free(data), NULL);
#else
    const void *data = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fileno(file), 0);
    return data == MAP_FAILED ? NULL : data;
#endif
}
#endif

void fail(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    if (output) fclose(output);
    if (*partial) remove(partial);
    exit(status);
}

int checked(int result, const char *subject) {
    if (result >= 0) return result;
    fail(result == PV_INVALID_OPTION ? WRONG_USAGE : FAILED, "%s: %s (%s)", subject, pv_error_text(result),
         pv_error_code(result));
}

bool can_read(const char *path) {
    FILE *file = fopen(path, "rb");
    return file && fclose(file) == 0;
}

const void *map_file(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    if (!file) return NULL;
    struct stat status;
    *size = fstat(fileno(file), &status) == 0 ? (size_t)status.st_size : 0;
    const void *data = *size ? map(file, *size) : (const void *)target; /* nothing can be mapped from an empty file */
    fclose(file);
    return data;
}

const char *shipped_model(const char *argv0, const char *name) {
    static char path[PATH_BYTES + 32];
    if (!own_path(path) && !full_path(argv0, path)) *path = 0;
    size_t folder = strlen(path);
    while (folder && path[folder - 1] != '/' && path[folder - 1] != '\\') folder--;
    snprintf(path + folder, sizeof path - folder, "%s.pvm", name);
    return path;
}

FILE *open_input(const char *path) {
    FILE *input = strcmp(path, "-") == 0 ? in_binary(stdin) : fopen(path, "rb");
    if (!input) fail(FAILED, "Cannot read %s: %s.", path, strerror(errno));
    return input;
}

size_t read_input(FILE *input, void *data, size_t size) {
    const long count = (long)read(fileno(input), data, (unsigned)size);
    if (count < 0) fail(FAILED, "Cannot read the input: %s.", strerror(errno));
    return (size_t)count;
}

static _Noreturn void cannot_write(void) { fail(FAILED, "Cannot write %s: %s.", target, strerror(errno)); }

#ifdef __wasi__ /* which has neither signals nor processes */
static void name_partial(void) { snprintf(partial, sizeof partial, "%s.part", target); }
#else
static void stop(int number) {
    unlink(partial);
    signal(number, SIG_DFL);
    raise(number);
}

static void name_partial(void) {
    snprintf(partial, sizeof partial, "%s.%d.part", target, (int)getpid());
    signal(SIGINT, stop);
    signal(SIGTERM, stop);
}
#endif

void open_output(const char *path, const char *input_path) {
    struct stat status;
    char input[PATH_BYTES];
    if (!full_path(path, target)) snprintf(target, sizeof target, "%s", path);
    if (strcmp(path, "-") == 0) {
        output = in_binary(stdout);
    } else if (strncmp(path, "/dev/", 5) == 0 && strncmp(path, "/dev/shm/", 9) != 0) {
        output = fopen(path, "ab");
    } else if (stat(path, &status) == 0 && (status.st_mode & S_IFMT) != S_IFREG) {
        output = fopen(path, "wb");
    } else {
        if (full_path(input_path, input) && strcmp(input, target) == 0)
            fail(WRONG_USAGE, "%s is the input too. Choose another name for the output.", path);
        name_partial();
        output = fopen(partial, "wb");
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
