#include "platform.h"

#include "files.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

void fail(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(status);
}

int checked(int result, const char *subject) {
    if (result >= 0) return result;
    fail(result == PV_INVALID_OPTION ? WRONG_USAGE : FAILED, "%s: %s (%s)", subject, pv_error_text(result),
         pv_error_code(result));
}

int64_t file_size(FILE *file) {
    struct stat status;
    return fstat(fileno(file), &status) == 0 && is_regular(&status) ? status.st_size : 0;
}

const void *map_file(const char *path, size_t *size) {
    static const uint64_t NOTHING; /* which stands in for an empty file, since that cannot be mapped */
    FILE *file = fopen(path, "rb");
    if (!file) return NULL;
    *size = (size_t)file_size(file);
    const void *data = *size ? map(file, *size) : &NOTHING;
    fclose(file);
    return data;
}

const char *input_name(const char *path) { return strcmp(path, "-") == 0 ? "The input" : path; }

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
