/* The finder and the assembler. Any packet with a valid header is given a valid check, so that changes get past it.
 * The last byte chooses that, the size of the chunks, the wait, the senders, and whether packets are sorted. */
#include "fuzz.h"

static void mend_checks(uint8_t *data, size_t size) {
    for (size_t at = 0; at < size; at++) {
        pv_header header;
        if (pv_read_header((pv_bytes){data + at, size - at}, &header) != PV_HEADER || header.kind == PV_CONTINUATION ||
            at + header.size > size || pv_known_seed(header.model_id) < 0)
            continue;
        const size_t covered = header.size - PV_PACKET_CHECK_BYTES;
        pv_put_big_endian(data + at + covered, pv_crc16(pv_known_seed(header.model_id), (pv_bytes){data + at, covered}),
                          2);
        at += header.size - 1;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *given, size_t size) {
    if (!size) return 0;
    uint8_t *data = memcpy(malloc(size), given, size);
    const int choices = data[size - 1], chunk = 1 << 3 * (choices >> 1 & 3);
    if (choices & 1) mend_checks(data, size - 1);
    pv_decoder *decoder;
    checked(pv_decoder_create(&decoder, shipped_models(), 3, choices & 8 ? 1 : PV_UNTIL_FINISHED), "create");
    if (choices & 128) pv_decoder_keep_packets(decoder);
    double now_s = 0;
    for (size_t at = 0; at < size - 1; at += chunk, now_s += (choices >> 5 & 3) * 0.4) {
        const pv_bytes some = pv_slice((pv_bytes){data, size - 1}, at, chunk);
        pv_decoder_push(decoder, some.data, some.size, choices & 16 && *some.data & 1 ? "other" : NULL, now_s);
    }
    finish(decoder, 0);
    free(data);
    return 0;
}
