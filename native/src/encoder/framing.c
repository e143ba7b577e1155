#include "encoder/framing.h"

#include "packet/repair.h"
#include "packet/text.h"

static bool enqueue(pv_framer *self, const pv_header *header, pv_bytes body) {
    const size_t size = pv_write_packet(header, body, NULL);
    const char *site = self->options->site;
    const size_t line_room = pv_text_size(size) + 1 + (site ? strlen(site) + PV_LINK_EXTRA : 0);
    self->packet.size = 0;
    uint8_t *packet = pv_append(&self->packet, NULL, size + line_room);
    if (!packet) return false;
    pv_write_packet(header, body, packet);
    int sent = (int)size;
    if (self->options->as_text) {
        const pv_bytes binary = {packet, size};
        char *line = (char *)(packet += size);
        if (!site) pv_to_text(binary, line);
        sent = (int)(site ? pv_to_link(binary, site, line) : pv_text_size(size));
        line[sent++] = '\n';
    }
    self->sent_bytes += sent;
    return pv_append(&self->queue, &sent, sizeof sent) && pv_append(&self->queue, packet, (size_t)sent);
}

/* Read the packet at `at`, and move past it. */
static pv_part next_part(const pv_framer *self, const pv_buffer *packets, size_t *at, pv_header *header) {
    const uint8_t *packet = packets->data + *at;
    pv_read_header((pv_bytes){packet, packets->size - *at}, header);
    header->seed = pv_header_for(header->kind, header->version, self->model->id, self->model->fingerprint).seed;
    *at += header->size;
    return (pv_part){header->start_ticks, pv_body(header, packet), header->last};
}

static int repair_count(const pv_framer *self, int packets) {
    return pv_ceil_div(self->options->fec_percent * packets, 100);
}

static bool repair_group(pv_framer *self, int message_id) {
    pv_part parts[PV_GROUP_PARTS];
    pv_header header = {0};
    int count = 0;
    for (size_t at = 0; at < self->group.size;) parts[count++] = next_part(self, &self->group, &at, &header);
    const int wanted = repair_count(self, count), parity_count = pv_parity_count(wanted);
    const size_t size = pv_shard_bytes(parts, count);
    pv_code code;
    pv_code_make(&code, count, parity_count);
    header.kind = PV_REPAIR, header.message_id = message_id, header.number -= count - 1, header.covered = count;
    for (int row = 0; row < wanted; row++) {
        self->parity.size = 0, header.row = parity_count + row;
        uint8_t *parity = pv_append(&self->parity, NULL, size);
        if (parity) pv_add_parity(parity, parts, count, code.weights[row]);
        if (!parity || !enqueue(self, &header, (pv_bytes){parity, size})) return false;
    }
    self->group.size = 0;
    return true;
}

/* A whole message is repaired by copies, and parts by parity after every group. */
static bool repair(pv_framer *self, pv_header header, const uint8_t *packet) {
    if (header.kind == PV_PART) {
        if (!pv_append(&self->group, packet, header.size)) return false;
        return header.last || (header.number + 1) % PV_GROUP_PARTS == 0 ? repair_group(self, header.message_id) : true;
    }
    for (header.kind = PV_REPAIR; header.copy < repair_count(self, 1); header.copy++)
        if (!enqueue(self, &header, pv_body(&header, packet))) return false;
    return true;
}

bool pv_framer_push(pv_framer *self, const pv_buffer *packets, bool whole) {
    pv_remove(&self->queue, 0, self->read);
    self->read = 0;
    pv_header header;
    pv_sha256 hash = pv_sha256_start();
    for (size_t at = 0; whole && at < packets->size;) {
        const pv_part part = next_part(self, packets, &at, &header);
        pv_message_id_add(&hash, part.start_ticks, part.payload);
    }
    const int whole_id = pv_message_id_finish(hash);
    for (size_t at = 0; at < packets->size;) {
        const uint8_t *packet = packets->data + at;
        const pv_part part = next_part(self, packets, &at, &header);
        if (whole) header.message_id = whole_id;
        if (!enqueue(self, &header, part.payload) || (self->options->fec_percent && !repair(self, header, packet)))
            return false;
    }
    return true;
}

int pv_framer_next(pv_framer *self, const uint8_t **packet) {
    int size = 0;
    if (self->read == self->queue.size) return size;
    memcpy(&size, self->queue.data + self->read, sizeof size);
    *packet = self->queue.data + self->read + sizeof size;
    self->read += sizeof size + size;
    return size;
}

void pv_framer_clear(pv_framer *self) {
    pv_buffer *buffers[] = {&self->group, &self->parity, &self->packet, &self->queue};
    for (int i = 0; i < PV_LENGTH(buffers); i++) pv_buffer_free(buffers[i]);
    self->read = 0, self->sent_bytes = 0;
}
