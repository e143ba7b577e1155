/* pvdec: from a bitstream to bare samples, in the manner of Codec 2's c2dec. */
#include "files.h"
#include "output.h"

#include <string.h>

static const char USAGE[] = "Usage: pvdec [--model FILE.pvm] IN.pv OUT.raw\n"
                            "Decodes packets, binary or text, to 16 kHz 16-bit mono samples. - is a pipe.\n"
                            "Exit status: 0 done, 1 failed, 2 wrong usage, 3 done with parts missing.";

static const char *const SHIPPED[] = {"world-decoder", "hybrid", "classic"};
enum { SHIPPED_COUNT = sizeof SHIPPED / sizeof *SHIPPED };

/* A stranger wrote the text, so controls and direction marks are shown as escapes. */
static void print_text(const char *label, const char *text, size_t size) {
    if (!size) return;
    fputs(label, stderr);
    for (size_t at = 0, length; at < size; at += length) {
        const unsigned lead = (unsigned char)text[at];
        length = lead < 0x80 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
        unsigned c = length == 1 ? lead : lead & 0x7Fu >> length;
        for (size_t i = 1; i < length; i++) c = c << 6 | (text[at + i] & 0x3F);
        const bool is_control = c < 0x20 || (c >= 0x7F && c < 0xA0), breaks_line = c == 0x2028 || c == 0x2029;
        const bool turns =
            c == 0x61C || c == 0x200E || c == 0x200F || (c >= 0x202A && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
        if (is_control || breaks_line || turns) {
            fprintf(stderr, "\\u%04x", c);
        } else {
            fwrite(text + at, 1, length, stderr);
        }
    }
    fputc('\n', stderr);
}

static void write_ready(pv_decoder *decoder, const char *input) {
    int16_t samples[4000];
    for (int count; (count = checked(pv_decoder_read(decoder, samples, sizeof samples / sizeof *samples), input));)
        write_output(samples, count * sizeof *samples);
    for (pv_note note; checked(pv_decoder_note(decoder, &note), input);) {
        print_text("From: ", note.sender, note.sender_size);
        print_text(note.caption_source == PV_FROM_SENDER ? "Caption: " : "Recognised: ", note.caption,
                   note.caption_size);
        for (int i = 0; i < note.doubt_count; i++)
            fprintf(stderr, "In doubt: %.2f to %.2f s\n", note.doubts[i].start_s, note.doubts[i].end_s);
    }
}

int main(int count, char **arguments) {
    if (count == 2 && (strcmp(arguments[1], "--help") == 0 || strcmp(arguments[1], "-h") == 0)) return puts(USAGE) < 0;
    const bool has_model = count == 5 && strcmp(arguments[1], "--model") == 0;
    if (!has_model && (count != 3 || strncmp(arguments[1], "--", 2) == 0)) fail(WRONG_USAGE, "%s", USAGE);
    const char *input_path = arguments[count - 2], *name = input_name(input_path);
    FILE *input = open_input(input_path);

    /* Only the default model has to be there. */
    pv_model *models[SHIPPED_COUNT] = {open_model(has_model ? arguments[2] : shipped_model(arguments[0], SHIPPED[0]))};
    int model_count = 1;
    for (int i = 1; i < SHIPPED_COUNT && !has_model; i++) {
        const char *path = shipped_model(arguments[0], SHIPPED[i]);
        if (can_read(path)) models[model_count++] = open_model(path);
    }
    pv_decoder *decoder;
    checked(pv_decoder_create(&decoder, (const pv_model *const *)models, model_count, PV_UNTIL_FINISHED), name);

    open_output(arguments[count - 1], input_path);
    char chunk[4096];
    for (size_t size; (size = read_input(input, chunk, sizeof chunk));) {
        checked(pv_decoder_push(decoder, chunk, size, NULL, 0), name);
        write_ready(decoder, name);
    }
    checked(pv_decoder_finish(decoder), name);
    write_ready(decoder, name);
    finish_output();

    int gaps = 0;
    for (const char *gap; (gap = pv_decoder_gap(decoder, gaps)); gaps++) fprintf(stderr, "%s: %s\n", name, gap);
    pv_decoder_destroy(decoder);
    while (model_count) pv_model_destroy(models[--model_count]);
    return gaps ? PARTS_MISSING : 0;
}
