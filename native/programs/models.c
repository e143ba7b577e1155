#include "platform.h"

#include "files.h"

#include <errno.h>
#include <string.h>

const char *shipped_model(const char *argv0, const char *name) {
    static char path[PATH_BYTES + 32];
    if (!own_path(path) && !full_path(argv0, path)) *path = 0;
    size_t folder = strlen(path);
    while (folder && path[folder - 1] != '/' && path[folder - 1] != '\\') folder--;
    snprintf(path + folder, sizeof path - folder, "%s.pvm", name);
    return path;
}

bool can_read(const char *path) {
    FILE *file = fopen(path, "rb");
    return file && fclose(file) == 0;
}

pv_model *open_model(const char *path) {
    size_t size;
    const void *block = map_file(path, &size);
    if (!block) fail(FAILED, "Cannot read the model %s: %s. Write it with `vocoder export`.", path, strerror(errno));
    pv_model *model;
    checked(pv_model_create(&model, block, size), path);
    return model;
}
