/* chunks MODEL: encode to packets of 200 bytes, in chunks of many sizes, with the states in memory of its own.
 * Print how many packets left before the end. */
#include "../programs/files.h"

#include <stdlib.h>
#include <string.h>

static int write_ready(pv_encoder *encoder) {
    const uint8_t *packet;
    int count = 0;
    for (int size; (size = checked(pv_encoder_packet(encoder, &packet), "packet")); count++)
        fwrite(packet, 1, (size_t)size, stdout);
    return count;
}

int main(int count, char **arguments) {
    static int16_t samples[1 << 18];
    if (count != 2) return WRONG_USAGE;
    size_t block_size;
    const void *block = map_file(arguments[1], &block_size);
    pv_model *model = malloc(pv_model_size());
    checked(pv_model_init(model, block, block_size), "model");
    const pv_encoder_options options = {.packet_size = 200};
    const size_t room_size = (size_t)checked(pv_encoder_size(model, &options), "size");
    void *room = memset(malloc(room_size), 0xFF, room_size);
    pv_encoder *encoder;
    pv_encoder_report report;
    if (pv_encoder_init(&encoder, room, room_size - 1, model, &options) != PV_NO_MEMORY) return FAILED;
    checked(pv_encoder_init(&encoder, room, room_size, model, &options), "init");
    FILE *input = open_input("-");
    int early = 0;
    for (size_t size = 0; !feof(input); size = (7 * size + 1) % (1 << 18)) {
        checked(pv_encoder_push(encoder, samples, fread(samples, sizeof *samples, size, input)), "push");
        early += write_ready(encoder);
    }
    if (pv_encoder_assess(encoder, &report) != PV_INVALID_OPTION) return FAILED;
    checked(pv_encoder_finish(encoder), "finish");
    write_ready(encoder);
    if (pv_encoder_push(encoder, samples, 1) != PV_INVALID_OPTION) return FAILED;
    fprintf(stderr, "%d early\n", early);
    pv_encoder_destroy(encoder);
    free(room);
    free(model);
    return 0;
}
