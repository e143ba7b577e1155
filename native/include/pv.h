/* The phonetic vocoder: speech in 100 to 600 bit/s. docs/embedding.md is the guide, and this is the reference.
 *
 * Sound is mono, 16-bit and 16 kHz. A call that can fail returns PV_OK or a count, or else a negative pv_error.
 *
 * The library has no globals, and opens no file and starts no thread. Each state is for one thread at a time, except
 * that any number of threads and states may share a model. Each `create` uses malloc, and each `destroy` takes NULL
 * too.
 */
#ifndef PV_H
#define PV_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(_WIN32) && defined(PV_SHARED)
#define PV_API __declspec(dllexport)
#elif defined(__GNUC__)
#define PV_API __attribute__((visibility("default")))
#else
#define PV_API
#endif

#define PV_VERSION "1.2.0"
#define PV_SAMPLE_RATE 16000

/* ---- Errors ---- */

typedef enum {
    PV_OK = 0,
    PV_INVALID_OPTION = -1,  /* an argument is out of range, or at odds with another */
    PV_INVALID_AUDIO = -2,   /* the recording holds no usable samples */
    PV_DOES_NOT_FIT = -3,    /* the speech does not fit the bytes allowed */
    PV_LIMIT_EXCEEDED = -4,  /* the input is past a stated limit */
    PV_NOT_A_BITSTREAM = -5, /* the bytes are something else */
    PV_DAMAGED = -6,         /* a packet fails its check, or its contents are impossible */
    PV_TRUNCATED = -7,       /* the bytes end inside a packet */
    PV_MISSING_SPEECH = -8,  /* parts of a message are absent */
    PV_NEWER_FORMAT = -9,    /* the packets are from a later release */
    PV_WRONG_MODEL = -10,    /* the packets were made with a model that was not given */
    PV_INVALID_MODEL = -11,  /* the model's block is damaged, or lacks what the call needs */
    PV_INVALID_TEXT = -12,   /* a text is not UTF-8, or cannot be used */
    PV_NO_MEMORY = -13       /* malloc failed. The state can only be destroyed. */
} pv_error;

/* The error's name as Python and the services give it, such as "damaged". */
PV_API const char *pv_error_code(int error);

/* Its cause and remedy, in English. */
PV_API const char *pv_error_text(int error);

/* ---- Models ---- */

typedef struct pv_model pv_model;

/* Check a block that `vocoder export` wrote. It is used in place and never written, so it can be a mapped file or
 * flash. It must be aligned to 8 bytes, and outlive the model, as the model must outlive the states that use it. */
PV_API int pv_model_create(pv_model **model, const void *block, size_t size);
PV_API void pv_model_destroy(pv_model *model);

/* The same in the caller's memory, aligned as malloc's is. Such a model is not destroyed. */
PV_API size_t pv_model_size(void);
PV_API int pv_model_init(pv_model *model, const void *block, size_t size);

/* A block that encodes is the one that only decodes, and then the encoder's part. So an app can fetch that part when it
 * is first needed, and add it here while no other thread uses the model. */
PV_API int pv_model_add_encoder(pv_model *model, const void *part, size_t size);

/* ---- Notes ----
 *
 * A note goes beside the speech: a caption, the sender's name, the encoder's doubts (docs/notes.md). The calls here
 * need no model and no malloc. With the errors, they are all that libpvnotes holds.
 */

#define PV_MAX_NAME_CHARACTERS 16
#define PV_MAX_PIECE_CHARACTERS 5000 /* of a caption, in one packet */
#define PV_MAX_DOUBTS 240            /* in one packet */

typedef struct {
    float start_s, end_s;
} pv_stretch;

typedef enum { PV_NO_CAPTION, PV_FROM_SENDER, PV_FROM_RECOGNISER } pv_caption_source;

/* {0} says nothing. Texts are UTF-8. Those that the library gives also end in a zero, and are exactly what a stranger
 * wrote: they can hold any character, controls and zeros too. */
typedef struct {
    const char *sender, *caption;
    size_t sender_size, caption_size; /* in bytes */
    pv_caption_source caption_source;
    bool text_before, text_after; /* whether other parts of the message hold more of the caption */
    bool receipt;                 /* whether the sender asks for one */
    bool has_serial, has_confidence;
    uint16_t serial;
    float confidence;         /* from 0 to 1, in steps of 0.05 */
    const pv_stretch *doubts; /* in order, in steps of 0.25 s. They are sent only with a confidence. */
    int doubt_count;
} pv_note;

/* What a packet's note points into. */
typedef struct {
    char sender[4 * PV_MAX_NAME_CHARACTERS + 1], caption[4 * PV_MAX_PIECE_CHARACTERS + 1];
    pv_stretch doubts[PV_MAX_DOUBTS];
} pv_note_space;

/* Where a packet belongs. A whole message, or a copy of one, is part 0 and the last. */
typedef struct {
    int message_id, index;
    bool last;
    float start_s; /* from which its doubts count */
} pv_place;

/* The text coder's tables: the file vocoder/packet/text.tables, which never changes, used in place. */
typedef struct {
    const uint8_t *data;
} pv_text_tables;

PV_API int pv_text_tables_open(pv_text_tables *tables, const void *data, size_t size);

/* Check one binary packet, and read its note. Parity, a live continuation and all of format 1 have the note {0}. */
PV_API int pv_note_read(const pv_text_tables *tables, const void *packet, size_t size, pv_note_space *space,
                        pv_note *note, pv_place *place);

/* Write a whole message with this note, and return its size. Its speech is that of `message`, which is a whole one
 * of a shipped model or of format 2. If that is NULL, it is 10 ms of silence. The two may not overlap. */
PV_API int pv_note_write(const pv_text_tables *tables, const pv_note *note, const void *message, size_t message_size,
                         void *packet, size_t room);

/* ---- Decoding ----
 *
 * Push bytes or text as they come: in any chunks, among prose, with packets lost, repeated or out of order. Read
 * samples whenever there is room for them. Each message plays once, in the order of arrival (docs/receiving.md).
 * After PV_LIMIT_EXCEEDED, PV_INVALID_MODEL or PV_NO_MEMORY, a decoder can only be destroyed.
 */

typedef struct pv_decoder pv_decoder;

#define PV_UNTIL_FINISHED ((double)INFINITY)

/* The models must differ in id. A gap holds back what follows it for `wait_s`: 10 suits a radio, and PV_UNTIL_FINISHED
 * a file, where the times that are pushed then mean nothing. */
PV_API int pv_decoder_create(pv_decoder **decoder, const pv_model *const *models, int count, double wait_s);
PV_API void pv_decoder_destroy(pv_decoder *decoder);

/* The same in `room` of the caller's, whose size the first gives. Only packets that wait, and their notes, then come
 * from malloc. So it too must be destroyed. */
PV_API int pv_decoder_size(const pv_model *const *models, int count);
PV_API int pv_decoder_init(pv_decoder **decoder, void *room, size_t size, const pv_model *const *models, int count,
                           double wait_s);

/* Take more of a file or a byte stream. Each `sender`, which may be NULL, is kept apart. `now_s` is from any clock that
 * does not go back. While nothing comes, push no bytes every so often, to let time pass. This only parses, and is
 * quick. Bytes that ask for over an hour of sound, and a second more for each byte, give PV_LIMIT_EXCEEDED. */
PV_API int pv_decoder_push(pv_decoder *decoder, const void *data, size_t size, const char *sender, double now_s);

/* The same for a radio's frame, a datagram or a line of chat: bytes in which every packet is whole. */
PV_API int pv_decoder_push_datagram(pv_decoder *decoder, const void *data, size_t size, const char *sender,
                                    double now_s);

/* End the input, so that all the rest can be read. If there was nothing to play, the error says why. */
PV_API int pv_decoder_finish(pv_decoder *decoder);

/* Write up to `room` samples, and return how many: fewer only if no more are ready. A call that begins a span of
 * speech runs the model on all of it, up to 15 s, so call it ahead of an audio callback and not within one. */
PV_API int pv_decoder_read(pv_decoder *decoder, int16_t *samples, int room);

/* How many samples all that has been parsed comes to, read or not. Refuse a long message by this, before its cost. */
PV_API int64_t pv_decoder_length(const pv_decoder *decoder);

/* A sentence for each stretch that has been given up as lost or damaged, from number 0. Past the last, NULL. Silence
 * stands in its place, where its length is known. One is withdrawn if a missing end comes after all. */
PV_API const char *pv_decoder_gap(const pv_decoder *decoder, int number);

/* Only 1,000 are listed, so a decoder that stays on a radio should forget those that it has shown. */
PV_API void pv_decoder_forget_gaps(pv_decoder *decoder);

/* Describe what has been parsed and not yet read, as JSON that lasts until the next call: its `models`, `seconds`,
 * `packets`, `packetBytes`, `languages`, `phonemes`, `pitch`, and `bits` by field. No net is run. */
PV_API int pv_decoder_inspect(pv_decoder *decoder, const char **json);

/* Give the note of the next message that has ended or broken off, or of a new live stream, and return 1; or return 0.
 * A message that goes on after all is given again. A note lasts until the next call. Where a lost part held text, the
 * caption has an ellipsis in brackets. */
PV_API int pv_decoder_note(pv_decoder *decoder, pv_note *note);

/* A bit, 1 << -error, for each kind of fault in what was neither a valid packet nor prose. */
PV_API uint32_t pv_decoder_faults(const pv_decoder *decoder);

enum { PV_LIVE = -1 };

typedef struct {
    const uint8_t *data; /* in binary form. It lasts as the decoder does. */
    int size;
    int message_id; /* of 16 bits, or PV_LIVE */
    bool is_first;  /* of its message */
} pv_sorted_packet;

/* To sort packets into messages, have them kept from before the first push, and finish. Each call of the second then
 * gives one and returns 1, or returns 0. Messages come as they first appeared, and their packets as they were sent. */
PV_API int pv_decoder_keep_packets(pv_decoder *decoder);
PV_API int pv_decoder_packet(pv_decoder *decoder, pv_sorted_packet *packet);

/* ---- Encoding ----
 *
 * Push a recording's samples, in any chunks, and finish. Most of the work is done as they are pushed. Take the packets
 * that are ready after each call: the first come when the recording ends, or is about a minute long. After an error,
 * every call returns it again, and the encoder can only be destroyed.
 */

/* With `max_bytes` or a caption, no packet comes until the end, and the state has 7 MB more room for what it has
 * recognised. Past this length they give PV_LIMIT_EXCEEDED, but a caption that is only the transcript is left out. */
#define PV_MAX_HELD_S 600

typedef struct pv_encoder pv_encoder;

/* {0} gives the defaults. Texts are UTF-8 or NULL, and are copied. The note counts within every size. */
typedef struct {
    int bitrate;            /* a ceiling from 100 to 600 bit/s, headers included: 300 by default */
    int max_bytes;          /* or else the best speech that fits so many bytes */
    int packet_size;        /* split it into packets that decode alone, of at most so many bytes: 32 or more */
    const char *link;       /* or else into a link's, which it fills unless there is a `bitrate` */
    int fec_percent;        /* of repair packets to add: up to 200 */
    bool text;              /* whether each packet is a printable line, with its newline */
    const char *transcript; /* what was said. Its English words and digits guide the search. */
    const char *caption;    /* text that must go with the speech. By default the transcript does, if it fits. */
    bool no_caption;        /* not even that */
    const char *sender;     /* a name of up to PV_MAX_NAME_CHARACTERS */
    bool receipt, has_serial;
    uint16_t serial;
    const char *site; /* makes each line a web link to this address: http(s), in plain URL characters but # and ~ */
} pv_encoder_options;

/* The names that `link` takes, from number 0. Past them, NULL. */
PV_API const char *pv_link_name(int number);

/* The model's block must have its encoder's part. The options may be NULL. */
PV_API int pv_encoder_create(pv_encoder **encoder, const pv_model *model, const pv_encoder_options *options);
PV_API void pv_encoder_destroy(pv_encoder *encoder);

/* The same in `room` of the caller's, whose size the first gives. Only the packets not yet taken, the doubts, and a few
 * bytes for each word and span then come from malloc. So it too must be destroyed. */
PV_API int pv_encoder_size(const pv_model *model, const pv_encoder_options *options);
PV_API int pv_encoder_init(pv_encoder **encoder, void *room, size_t size, const pv_model *model,
                           const pv_encoder_options *options);

/* Speech is never left out: these give PV_DOES_NOT_FIT instead. */
PV_API int pv_encoder_push(pv_encoder *encoder, const int16_t *samples, size_t count);
PV_API int pv_encoder_finish(pv_encoder *encoder);

/* Return the size of the next packet, or 0 if none is ready. It lasts until the next call. */
PV_API int pv_encoder_packet(pv_encoder *encoder, const uint8_t **packet);

typedef struct {
    float confidence;         /* the share of the speech that is expected to be heard right, from 0 to 1 */
    const pv_stretch *doubts; /* where it was probably misheard. They last as the encoder does. */
    int doubt_count;
    bool has_speech;       /* if not, only silence was coded */
    bool low_confidence;   /* whether the sender should be warned */
    bool caption_gave_way; /* whether the transcript was left out, to make room for the speech */
} pv_encoder_report;

/* For a recording that is finished. */
PV_API int pv_encoder_assess(const pv_encoder *encoder, pv_encoder_report *report);

#ifdef __cplusplus
}
#endif
#endif
