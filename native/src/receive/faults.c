#include "receive/faults.h"

#include "receive/stray.h"

void pv_note_input(pv_faults *faults, pv_bytes data) {
    const pv_bytes kept = pv_slice(data, 0, sizeof faults->opening - faults->opening_size);
    memcpy(faults->opening + faults->opening_size, kept.data, kept.size);
    faults->opening_size += kept.size;
}

/* Whether the input begins like a recording, an archive, a document or an image, among whose many bytes some will look
 * like a damaged packet. A `?` is any byte. */
static bool is_foreign(pv_bytes opening) {
    static const char *const SIGNATURES[] = {
        "RIFF",     "OggS",    "fLaC",        "ID3",  "\xFF\xFB", "\xFF\xF1", "\xFF\xF9",   "\x1A\x45\xDF\xA3",
        "????ftyp", "#!AMR",   "FORM",        "caff", ".snd",     "PK\3\4",   "\x1F\x8B\b", "\xD0\xCF\x11\xE0",
        "%PDF",     "\x89PNG", "\xFF\xD8\xFF"};
    for (int i = 0; i < PV_LENGTH(SIGNATURES); i++) {
        const char *signature = SIGNATURES[i];
        size_t at = 0;
        while (at < opening.size && signature[at] &&
               (signature[at] == '?' || (uint8_t)signature[at] == opening.data[at]))
            at++;
        if (!signature[at]) return !pv_could_be_text(opening); /* Some signatures are words. */
    }
    return false;
}

uint32_t pv_real_faults(const pv_faults *faults) {
    return is_foreign((pv_bytes){faults->opening, faults->opening_size}) ? 1u << -PV_NOT_A_BITSTREAM : faults->seen;
}

int pv_most_telling(const pv_faults *faults) {
    static const int ORDER[] = {PV_NEWER_FORMAT, PV_WRONG_MODEL, PV_DAMAGED, PV_TRUNCATED, PV_MISSING_SPEECH};
    for (int i = 0; i < PV_LENGTH(ORDER); i++)
        if (pv_real_faults(faults) >> -ORDER[i] & 1) return ORDER[i];
    return faults->lacks_speech ? PV_MISSING_SPEECH : PV_NOT_A_BITSTREAM;
}
