#include "encoder/budget.h"

enum {
    CEILING_FROM_S = 5, /* a shorter recording may pass its bit rate, since headers weigh too much in it */
    GRACE_BITS = 200,   /* by which the start of a recording may run ahead; it is repaid by CEILING_FROM_S */
    RESERVE_BITS = 72   /* kept back so that a last short packet can always be paid for */
};
#define END_BITS log2(16.0 / 12)
#define TRIM_BITS log2(PV_TICK_SAMPLES)
#define SLACK 1.0002 /* covers what the range coder loses to rounding */

int pv_payload_room(const pv_budget *self, pv_kind kind, double total_bits) {
    const double most = self->packet_size ? self->packet_size : PV_MAX_PAYLOAD_BYTES;
    const int size = (int)floor(fmax(fmin(total_bits / 8 - (double)self->sent_bytes, most), -PV_MAX_PAYLOAD_BYTES));
    pv_header header = self->next;
    header.kind = kind;
    int room = size - (int)pv_write_packet(&header, PV_NO_BYTES, NULL);
    while (room > 0 && (int)pv_write_packet(&header, (pv_bytes){NULL, (size_t)room}, NULL) > size) room--;
    return room;
}

double pv_room(const pv_budget *self, pv_kind kind, double total_bits, bool last) {
    return 8 * pv_payload_room(self, kind, total_bits) / SLACK - END_BITS - (last ? TRIM_BITS : 0);
}

double pv_ceiling_room(const pv_budget *self, pv_kind kind, int ticks, const pv_ending *ending) {
    if (ending)
        return pv_room(self, kind, ending->seconds >= CEILING_FROM_S ? self->ceiling * ending->seconds : INFINITY,
                       true);
    const double seconds = (double)(self->next.start_ticks + ticks) / PV_TICKS_IN_SECOND;
    const double grace = GRACE_BITS * fmax(0, 1 - seconds / CEILING_FROM_S);
    return pv_room(self, kind, self->ceiling * seconds + grace - RESERVE_BITS, false);
}

bool pv_send(pv_budget *self, pv_kind kind, pv_bytes payload, int ticks, bool last, pv_buffer *packets) {
    pv_header *header = &self->next;
    header->kind = kind, header->last = last;
    if (!header->number) header->message_id = pv_message_id_of(payload);
    const size_t size = pv_write_packet(header, payload, NULL);
    uint8_t *packet = pv_append(packets, NULL, size);
    if (packet) pv_write_packet(header, payload, packet);
    header->number++, header->start_ticks += ticks, self->sent_bytes += (int64_t)size;
    return packet;
}

bool pv_passes_ceiling(const pv_budget *self, double ceiling, double seconds) {
    return seconds >= CEILING_FROM_S && 8 * (double)self->sent_bytes > ceiling * seconds;
}
