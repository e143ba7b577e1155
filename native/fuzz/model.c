/* A model's block, changed and given good checksums, with which a message is then made and played. The first byte
 * chooses the model and the options. Each record after it changes one array: see `change`. */
#include "model/model.h"
#include "fuzz.h"

enum { SUMS_AT = 8, SUMMED_FROM = 24, ENTRIES_AT = 32, ENTRY_BYTES = 64, FIELDS_AT = 52, RECORD_BYTES = 10 };

__attribute__((no_sanitize("address", "undefined", "coverage"))) static void seal(uint8_t *part, size_t size) {
    uint64_t sums[2] = {0};
    for (size_t i = SUMMED_FROM / 4; i < size / 4; i++) sums[1] += sums[0] += ((uint32_t *)part)[i];
    memcpy(part + SUMS_AT, sums, sizeof sums);
}

/* A record is an entry's number, a way, a place, and a value. The way says whether that goes into the entry itself, one
 * item or every item, and whether it is a small step from what was there. */
static void change(pv_block_part good, uint8_t *part, const uint8_t *record, size_t number) {
    static const size_t ITEM_BYTES[] = {[PV_U8] = 1,  [PV_I8] = 1,  [PV_U16] = 2,
                                        [PV_I16] = 2, [PV_I32] = 4, [PV_F32] = 4};
    const size_t fields = ENTRIES_AT + number * ENTRY_BYTES + FIELDS_AT, place = pv_big_endian(record + 3, 3);
    const uint32_t *entry = (const uint32_t *)(good.bytes + fields), given = (uint32_t)pv_big_endian(record + 6, 4);
    const bool in_entry = record[2] % 8 == 7 || !entry[1], in_all = !in_entry && record[2] % 2, steps = record[2] & 8;
    const size_t size = in_entry ? 4 : ITEM_BYTES[entry[0]];
    uint8_t *item = part + (in_entry ? fields + place % 3 * 4 : entry[2] + (in_all ? 0 : place % entry[1] * size));
    for (size_t left = in_all ? entry[1] : 1; left--; item += size) {
        uint32_t value = 0;
        memcpy(&value, item, size);
        value = steps ? value + (uint32_t)(int8_t)given * (!in_entry && entry[0] == PV_F32 ? 1 << 23 : 1) : given;
        memcpy(item, &value, size);
    }
}

static pv_bytes file_bytes(const char *path) {
    pv_bytes file;
    if (!(file.data = map_file(path, &file.size))) abort();
    return file;
}

static void speak_into(pv_decoder *decoder, const pv_model *model, int choice) {
    static const pv_encoder_options OPTIONS[] = {
        {0}, {.transcript = "A able abbey"}, {.max_bytes = 40}, {.link = "lorawan", .fec_percent = 50}};
    static pv_bytes speech;
    if (!speech.data) speech = file_bytes("build/fuzz/short.raw");
    pv_encoder *encoder;
    if (pv_encoder_create(&encoder, model, &OPTIONS[choice % PV_LENGTH(OPTIONS)]) != PV_OK) return;
    pv_encoder_push(encoder, (const int16_t *)speech.data, speech.size / sizeof(int16_t));
    pv_encoder_finish(encoder);
    const uint8_t *packet;
    for (int size; (size = pv_encoder_packet(encoder, &packet)) > 0;) pv_decoder_push(decoder, packet, size, NULL, 0);
    pv_encoder_destroy(encoder);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const pv_model *models[2];
    static uint8_t *copies[2][2];
    static pv_bytes message;
    if (!message.data) {
        models[0] = open_model("build/classic.pvm"), models[1] = open_model("build/fuzz/small-world.pvm");
        message = file_bytes("build/fuzz/short.pv");
    }
    if (!size) return 0;
    const int speaks = *data % 5 != 0;
    const pv_block_part good[] = {models[speaks]->block.decoder, models[speaks]->block.encoder};
    uint8_t **parts = copies[speaks];
    for (int i = 0; i <= speaks; i++)
        parts[i] = memcpy(parts[i] ? parts[i] : malloc(good[i].size), good[i].bytes, good[i].size);
    for (const uint8_t *record = data + 1; record + RECORD_BYTES <= data + size; record += RECORD_BYTES) {
        const size_t number = pv_big_endian(record, 2) % (good[0].entries + good[1].entries);
        const int i = number >= good[0].entries;
        change(good[i], parts[i], record, number - i * good[0].entries);
    }
    for (int i = 0; i <= speaks; i++) seal(parts[i], good[i].size);

    pv_model model;
    pv_decoder *decoder;
    if (pv_model_init(&model, parts[0], good[0].size) != PV_OK) return 0;
    if (speaks && pv_model_add_encoder(&model, parts[1], good[1].size) != PV_OK) return 0;
    checked(pv_decoder_create(&decoder, (const pv_model *[]){&model}, 1, PV_UNTIL_FINISHED), "create");
    if (speaks) speak_into(decoder, &model, *data);
    if (!speaks) pv_decoder_push(decoder, message.data, message.size, NULL, 0);
    finish(decoder, 800);
    return 0;
}
