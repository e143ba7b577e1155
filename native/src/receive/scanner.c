#include "receive/scanner.h"

#include "receive/marks.h"

/* Work that may find nothing is paid for with credit, which each byte of input earns, so that the time stays linear. */
enum { MOST_CREDIT = 1 << 20, CREDIT_PER_BYTE = 64 };

/* Reading at a mark is slow, so text with far more false marks than any prose has is refused. Each false reading adds
 * to a debt, and each byte of input takes one from it. */
enum { BYTES_PER_FALSE_READING = 32, MOST_DEBT = BYTES_PER_FALSE_READING << 16 };

enum { WAIT = -1 }; /* in place of a position: more bytes must come before this one can be judged */

pv_scanner pv_scanner_start(pv_checker *checker, pv_sink sink) {
    return (pv_scanner){checker, sink, .orphans_end = -1, .credit = MOST_CREDIT, .is_empty = true};
}

void pv_scanner_free(pv_scanner *self) {
    pv_buffer_free(&self->buffer);
    pv_readings_free(&self->readings);
}

static ptrdiff_t length(const pv_scanner *self) { return (ptrdiff_t)self->buffer.size; }

static pv_bytes bytes_at(const pv_scanner *self, ptrdiff_t at, size_t most) {
    return pv_slice(pv_contents(&self->buffer), at, most);
}

static void tell(const pv_scanner *self, pv_found found) { self->sink.take(self->sink.owner, &found); }

/* ---- Checking ---- */

/* Pay for checking a packet that stands where none is due. A short one is free. */
static bool affords(pv_scanner *self, const pv_header *header) {
    if (header->size <= 2 * PV_SHORT_BODY_BYTES) return true;
    if (self->credit <= 0) return false;
    self->credit -= header->size;
    return true;
}

bool pv_begins_packet(pv_scanner *self, pv_bytes bytes) {
    pv_header header;
    return pv_read_header(bytes, &header) == PV_HEADER && header.kind != PV_CONTINUATION && affords(self, &header) &&
           !pv_check(self->checker, &header, pv_slice(bytes, 0, header.size)).error;
}

/* Find the ways to read the text at a mark, in the least window that settles them. Return whether more bytes could
 * change them. */
static bool read_text(pv_scanner *self, ptrdiff_t at) {
    static const size_t WINDOWS[] = {64, 1 << 10, 1 << 14, 1 << 18};
    pv_readings *readings = &self->readings;
    for (int i = 0; i < PV_LENGTH(WINDOWS); i++) {
        const pv_bytes window = pv_before_binary(bytes_at(self, at, WINDOWS[i]));
        if (!pv_read_lines(readings, window)) {
            readings->count = 0;
            tell(self, (pv_found){.error = PV_NO_MEMORY});
            break;
        }
        for (int way = 0; way < readings->count; way++) self->credit -= (int64_t)readings->ways[way].end;
        if (!readings->is_open || window.size < WINDOWS[i])
            return readings->is_open && at + (ptrdiff_t)window.size == length(self);
    }
    return false;
}

static pv_found check_text(pv_scanner *self, const pv_reading *way) {
    if (way->status == PV_CUT_HEADER) return (pv_found){.error = PV_TRUNCATED};
    if (way->status == PV_NO_HEADER || way->is_words) return (pv_found){.error = PV_DAMAGED};
    return pv_check(self->checker, &way->header, pv_contents(&way->data));
}

static bool holds_packet(pv_scanner *self, ptrdiff_t start, ptrdiff_t stop) {
    for (ptrdiff_t at = start; at < stop && at < length(self); at++) {
        if (!pv_is_candidate(bytes_at(self, at, stop - at))) continue;
        if ((self->credit -= CREDIT_PER_BYTE) < 0) break;
        if (pv_begins_packet(self, bytes_at(self, at, SIZE_MAX))) return true;
        if (self->buffer.data[at] >= 0x80) continue;
        read_text(self, at);
        for (int way = 0; way < self->readings.count; way++)
            if (!check_text(self, &self->readings.ways[way]).error) return true;
    }
    return false;
}

/* ---- Keeping account of what lies between packets ---- */

static void pass(pv_scanner *self, ptrdiff_t stop) {
    if (stop <= self->passed) return;
    pv_stray_add(&self->stray, bytes_at(self, self->passed, stop - self->passed));
    self->debt = self->debt > stop - self->passed ? self->debt - (stop - self->passed) : 0;
    self->passed = stop;
}

/* Whether a packet should begin here: nothing but blanks has come since the last one, valid or not. */
static bool is_due(pv_scanner *self, ptrdiff_t at) {
    pass(self, at);
    return at == self->orphans_end || (at == self->passed && !self->stray.has_ink);
}

static void end_stray(pv_scanner *self, ptrdiff_t at) {
    pass(self, at);
    if (at == self->orphans_end) {
        tell(self, (pv_found){.error = PV_MISSING_SPEECH});
    } else if (self->in_stream && self->orphans_end > at && at == length(self)) {
        tell(self, (pv_found){.error = PV_TRUNCATED});
    } else if (!pv_is_prose(&self->stray)) {
        tell(self, (pv_found){.error = self->is_empty ? PV_NOT_A_BITSTREAM : PV_DAMAGED});
    } else if (pv_holds_unmarked_packet(&self->stray)) {
        tell(self, (pv_found){.error = PV_DAMAGED});
    } else if (self->is_empty && self->stray.has_ink) {
        tell(self, (pv_found){.error = PV_NOT_A_BITSTREAM, .only_prose = true});
    }
}

static ptrdiff_t accept(pv_scanner *self, pv_found packet, ptrdiff_t at, ptrdiff_t end) {
    const bool written = self->buffer.data[at] < 0x80;
    self->is_empty = false;
    end_stray(self, at);
    self->in_stream = packet.header.live;
    tell(self, packet);
    self->passed = end;
    self->orphans_end = -1;
    self->stray = (pv_stray){.beside_text = written, .wide = written && memchr(self->buffer.data + at, 0, end - at)};
    return end;
}

static void report(pv_scanner *self, pv_found fault, ptrdiff_t end) {
    tell(self, fault);
    if (end > self->passed) self->passed = end;
    self->is_empty = false;
}

/* ---- Judging a candidate. Each returns where the search goes on. ---- */

static ptrdiff_t judge_cut_header(pv_scanner *self, ptrdiff_t at, bool final) {
    if (!holds_packet(self, at + 1, length(self)) && !final) return WAIT;
    /* Windows-1252's quotes and dashes would begin a repair packet, whose loss alone costs no speech. */
    const uint8_t lead = self->buffer.data[at];
    const bool is_signature = self->stray.beside_text && lead >= 0x91 && lead <= 0x97;
    if (lead < 0xC0 && !is_signature && is_due(self, at)) report(self, (pv_found){.error = PV_TRUNCATED}, length(self));
    return at + 1;
}

static ptrdiff_t judge_binary(pv_scanner *self, ptrdiff_t at, bool final) {
    const bool is_continuation = self->buffer.data[at] >= 0xC0;
    if (is_continuation && (at < self->passed || at < self->orphans_end)) return at + 1;
    pv_header header;
    const pv_header_status status = pv_read_header(bytes_at(self, at, SIZE_MAX), &header);
    if (status != PV_HEADER) return status == PV_CUT_HEADER ? judge_cut_header(self, at, final) : at + 1;

    /* One random header in eight passes for a continuation's, so those are not sought within damage or words. */
    const bool due = is_due(self, at);
    if (!due && !(is_continuation ? pv_in_utf8_line(&self->stray) : affords(self, &header))) return at + 1;
    const pv_bytes data = bytes_at(self, at, header.size);
    const bool is_words = is_continuation && pv_could_be_text(data);
    if (is_words && !due && data.size == (size_t)header.size) return at + 1;

    const ptrdiff_t end = at + header.size;
    pv_found found = pv_check(self->checker, &header, data);
    if (!found.error) return accept(self, found, at, end);
    if (found.error == PV_TRUNCATED && holds_packet(self, at + 1, end)) found.error = PV_DAMAGED;
    if (found.error == PV_TRUNCATED && !final) return WAIT;
    if ((due && !is_continuation) || found.error == PV_NO_MEMORY) {
        report(self, found, end);
    } else if (due && !is_words) {
        self->orphans_end = end;
    }
    return at + 1;
}

static void meet_text(pv_scanner *self, ptrdiff_t at) {
    const pv_bytes opening = bytes_at(self, at, 4);
    self->stray.beside_text = true;
    self->stray.wide = memchr(opening.data, 0, opening.size);
}

static ptrdiff_t after_characters(const pv_scanner *self, ptrdiff_t at, size_t count) {
    while (count) count -= self->buffer.data[at++] != 0;
    return at;
}

static ptrdiff_t judge_text(pv_scanner *self, ptrdiff_t at, bool final) {
    if (self->credit < 0 && !final) return WAIT;
    pass(self, at);
    const bool is_open = read_text(self, at);
    pv_found fault = {0};
    for (int i = 0; i < self->readings.count; i++) {
        const pv_reading *way = &self->readings.ways[i];
        const pv_found found = check_text(self, way);
        if (!found.error) {
            meet_text(self, at);
            return accept(self, found, at, after_characters(self, at, way->end));
        }
        /* A few characters are like no packet, unless they begin a header where the next one should, and end there. */
        const bool is_cut = pv_ends_in_header(&self->readings, way) && !self->is_empty && is_due(self, at);
        if (!fault.error && (is_cut || pv_is_like_packet(&self->readings, way, !self->stray.ends_in_ink)))
            fault = found;
    }
    const int readings = self->readings.count;
    if (is_open && !holds_packet(self, at + 1, length(self)) && !final) return WAIT;
    if ((self->debt += BYTES_PER_FALSE_READING * readings) > MOST_DEBT) {
        tell(self, (pv_found){.error = PV_LIMIT_EXCEEDED});
        return length(self);
    }
    if (fault.error) {
        meet_text(self, at);
        report(self, fault, at);
    }
    return at + 1;
}

void pv_scanner_push(pv_scanner *self, pv_bytes data, bool final) {
    if (!pv_append(&self->buffer, data.data, data.size)) {
        tell(self, (pv_found){.error = PV_NO_MEMORY});
        return;
    }
    self->credit = (self->credit < MOST_CREDIT ? self->credit : MOST_CREDIT) + CREDIT_PER_BYTE * (int64_t)data.size;
    ptrdiff_t at = 0;
    while (at < length(self)) {
        const ptrdiff_t next = !pv_is_candidate(bytes_at(self, at, SIZE_MAX)) ? at + 1
                               : self->buffer.data[at] >= 0x80                ? judge_binary(self, at, final)
                                                                              : judge_text(self, at, final);
        if (next == WAIT) break;
        at = next;
    }
    pass(self, at);
    if (final) end_stray(self, at);
    pv_remove(&self->buffer, 0, at);
    self->passed -= at;
    self->orphans_end = self->orphans_end >= at ? self->orphans_end - at : -1;
}
