/* room MODEL...: decode standard input with the state in memory of its own. Print that memory's size. */
#include "../programs/files.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_MODELS = 4 };

int main(int count, char **arguments) {
    static uint8_t data[1 << 16];
    pv_model *opened[MOST_MODELS];
    if (--count < 1 || count > MOST_MODELS) return WRONG_USAGE;
    for (int i = 0; i < count; i++) opened[i] = open_model(arguments[i + 1]);
    const pv_model *const *models = (const pv_model *const *)opened;
    const size_t size = (size_t)checked(pv_decoder_size(models, count), "size");
    char *room = memset(malloc(size + 1), 0xFF, size + 1);
    pv_decoder *decoder;
    if (pv_decoder_init(&decoder, room, size - 1, models, count, PV_UNTIL_FINISHED) != PV_NO_MEMORY) return FAILED;
    checked(pv_decoder_init(&decoder, room + 1, size, models, count, PV_UNTIL_FINISHED), "init"); /* unaligned */
    checked(pv_decoder_push(decoder, data, fread(data, 1, sizeof data, open_input("-")), NULL, 0), "push");
    checked(pv_decoder_finish(decoder), "finish");
    int16_t samples[333];
    for (int read; (read = checked(pv_decoder_read(decoder, samples, 333), "read"));)
        fwrite(samples, sizeof *samples, (size_t)read, stdout);
    fprintf(stderr, "%zu\n", size);
    pv_decoder_destroy(decoder);
    free(room);
    while (count) pv_model_destroy(opened[--count]);
    return 0;
}
