/* receive WAIT_S MODEL...: run decoders by the records on standard input, without making sound. A record is a letter,
 * a sender's letter or 0, the time as a double, and bytes. `s` pushes a stream, `d` a datagram, `g` forgets the gaps
 * and then pushes a datagram, and `f` finishes and begins again. After each, print the samples so far, the gaps, and
 * the notes. */
#include "print.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_MODELS = 4, DATA_START = 2 + sizeof(double) };

int main(int count, char **arguments) {
    static uint8_t record[1 << 20];
    pv_model *models[MOST_MODELS];
    if (count < 3 || count > 2 + MOST_MODELS) return WRONG_USAGE;
    for (int i = 2; i < count; i++) models[i - 2] = open_model(arguments[i]);
    pv_decoder *decoder = NULL;
    for (size_t size; read_record(record, sizeof record, &size);) {
        if (!decoder)
            checked(pv_decoder_create(&decoder, (const pv_model *const *)models, count - 2, atof(arguments[1])),
                    "receive");
        const char sender[] = {(char)record[1], 0};
        double now_s;
        memcpy(&now_s, record + 2, sizeof now_s);
        if (*record == 'g') pv_decoder_forget_gaps(decoder);
        const int error = *record == 'f'
                              ? pv_decoder_finish(decoder)
                              : (*record == 's' ? pv_decoder_push : pv_decoder_push_datagram)(
                                    decoder, record + DATA_START, size - DATA_START, *sender ? sender : NULL, now_s);
        printf("{\"code\": \"%s\", \"samples\": %.0f, \"gaps\": [", pv_error_code(error),
               (double)pv_decoder_length(decoder));
        for (int i = 0; pv_decoder_gap(decoder, i); i++) printf("%s\"%s\"", i ? ", " : "", pv_decoder_gap(decoder, i));
        printf("], \"notes\": [");
        pv_note note;
        for (int i = 0; checked(pv_decoder_note(decoder, &note), "receive"); i++) {
            if (i) printf(", ");
            print_note(&note);
        }
        printf("]}\n");
        if (*record != 'f') continue;
        pv_decoder_destroy(decoder);
        decoder = NULL;
    }
    pv_decoder_destroy(decoder);
    for (int i = 2; i < count; i++) pv_model_destroy(models[i - 2]);
    return 0;
}
