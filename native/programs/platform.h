/* What the programs need of POSIX, and the same on Windows and WASI. It must be included first. */
#ifndef PV_PROGRAMS_PLATFORM_H
#define PV_PROGRAMS_PLATFORM_H

#define _XOPEN_SOURCE 700
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { PATH_BYTES = 4096 };

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <process.h>
#include <windows.h>

static inline FILE *in_binary(FILE *stream) { return _setmode(_fileno(stream), _O_BINARY), stream; }
static inline bool full_path(const char *path, char *full) { return _fullpath(full, path, PATH_BYTES) != NULL; }
static inline bool own_path(char *path) { return GetModuleFileNameA(NULL, path, PATH_BYTES) > 0; }
static inline bool replace(const char *from, const char *to) {
    return MoveFileExA(from, to, MOVEFILE_REPLACE_EXISTING);
}
static inline const void *map(FILE *file, size_t size) {
    HANDLE mapping = CreateFileMappingA((HANDLE)_get_osfhandle(_fileno(file)), NULL, PAGE_READONLY, 0, 0, NULL);
    return mapping ? MapViewOfFile(mapping, FILE_MAP_READ, 0, 0, size) : NULL;
}

#else
#include <unistd.h>

static inline FILE *in_binary(FILE *stream) { return stream; }
static inline bool full_path(const char *path, char *full) { return realpath(path, full) != NULL; }
static inline bool replace(const char *from, const char *to) { return rename(from, to) == 0; }

#ifdef __wasi__
static inline bool own_path(char *path) { return (void)path, false; } /* /proc would name the runtime */
static inline const void *map(FILE *file, size_t size) {
    void *data = malloc(size);
    return data && fread(data, 1, size, file) == size ? data : (free(data), NULL);
}

#else
#include <sys/mman.h>

static inline bool own_path(char *path) { return full_path("/proc/self/exe", path); }
static inline const void *map(FILE *file, size_t size) {
    const void *data = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fileno(file), 0);
    return data == MAP_FAILED ? NULL : data;
}
#endif
#endif

static inline bool is_regular(const struct stat *status) { return (status->st_mode & S_IFMT) == S_IFREG; }

#endif
