/* pvenc: from bare samples to a bitstream, in the manner of Codec 2's c2enc. */
#include "files.h"
#include "output.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

static const char USAGE[] = "Usage: pvenc [OPTION]... IN.raw OUT.pv\n"
                            "Encodes 16 kHz 16-bit mono samples that have no header. - is a pipe.\n"
                            "  --bitrate N        a ceiling from 100 to 600 bit/s; 300 by default\n"
                            "  --max-bytes N      or else the best speech that fits\n"
                            "  --packet-size N    split it into packets of 32 bytes or more\n"
                            "  --link NAME        or else into those of a link, such as meshtastic or sms\n"
                            "  --fec PERCENT      add up to 200 percent of repair packets\n"
                            "  --text             write each packet as a line of text\n"
                            "  --site URL         or as a web link to the site at this address\n"
                            "  --transcript TEXT  what was said. It guides the encoder, and is sent as the caption.\n"
                            "  --caption TEXT     send this caption instead, or with --no-caption none\n"
                            "  --sender NAME      up to 16 characters\n"
                            "  --serial N         a number below 65536 that tells like messages apart\n"
                            "  --receipt          ask a station to confirm\n"
                            "  --model FILE.pvm   from `vocoder export`\n"
                            "Exit status: 0 done, 1 failed, 2 wrong usage.";

typedef struct {
    pv_encoder_options options;
    const char *model, *paths[2];
} request;

static int number(const char *option, const char *text, long low, long high) {
    char *end;
    const long value = strtol(text, &end, 10);
    if (end == text || *end || value < low || value > high)
        fail(WRONG_USAGE, "%s must be a whole number from %ld to %ld.", option, low, high);
    return (int)value;
}

static const char *link_named(const char *name) {
    for (int i = 0; pv_link_name(i); i++)
        if (strcmp(name, pv_link_name(i)) == 0) return name;
    fputs("The links are:", stderr);
    for (int i = 0; pv_link_name(i); i++) fprintf(stderr, " %s", pv_link_name(i));
    fail(WRONG_USAGE, "\nChoose one of those for --link, or give --packet-size.");
}

static bool take_flag(pv_encoder_options *options, const char *name) {
    if (strcmp(name, "--text") == 0) return options->text = true;
    if (strcmp(name, "--no-caption") == 0) return options->no_caption = true;
    if (strcmp(name, "--receipt") == 0) return options->receipt = true;
    return false;
}

static bool take_value(request *asked, const char *name, const char *value) {
    pv_encoder_options *options = &asked->options;
    if (strcmp(name, "--bitrate") == 0) return options->bitrate = number(name, value, 100, 600), true;
    if (strcmp(name, "--max-bytes") == 0) return options->max_bytes = number(name, value, 1, INT_MAX), true;
    if (strcmp(name, "--packet-size") == 0) return options->packet_size = number(name, value, 32, INT_MAX), true;
    if (strcmp(name, "--link") == 0) return options->link = link_named(value), true;
    if (strcmp(name, "--fec") == 0) return options->fec_percent = number(name, value, 0, 200), true;
    if (strcmp(name, "--transcript") == 0) return options->transcript = value, true;
    if (strcmp(name, "--caption") == 0) return options->caption = value, true;
    if (strcmp(name, "--site") == 0) return options->site = value, true;
    if (strcmp(name, "--sender") == 0) return options->sender = value, true;
    if (strcmp(name, "--model") == 0) return asked->model = value, true;
    if (strcmp(name, "--serial") != 0) return false;
    options->serial = (uint16_t)number(name, value, 0, UINT16_MAX);
    return options->has_serial = true;
}

static request parsed(int count, char **arguments) {
    request asked = {0};
    int paths = 0;
    for (int i = 1; i < count; i++) {
        if (strcmp(arguments[i], "--help") == 0 || strcmp(arguments[i], "-h") == 0) exit(puts(USAGE) < 0);
        if (strncmp(arguments[i], "--", 2) != 0 && paths < 2) {
            asked.paths[paths++] = arguments[i];
        } else if (!take_flag(&asked.options, arguments[i])) {
            if (i + 1 == count || !take_value(&asked, arguments[i], arguments[i + 1]))
                fail(WRONG_USAGE, "%s is not an option, or has no value after it.\n%s", arguments[i], USAGE);
            i++;
        }
    }
    const pv_encoder_options *options = &asked.options;
    if (paths < 2) fail(WRONG_USAGE, "%s", USAGE);
    if (options->bitrate && options->max_bytes)
        fail(WRONG_USAGE, "--bitrate and --max-bytes both set the rate. Give one of them.");
    if (options->link && options->packet_size)
        fail(WRONG_USAGE, "--link and --packet-size both set the packets' size. Give one of them.");
    if (options->caption && options->no_caption) fail(WRONG_USAGE, "Give either --caption or --no-caption.");
    return asked;
}

static bool has_at(const char *start, size_t size, size_t at, const char *magic) {
    return size >= at + 4 && memcmp(start + at, magic, 4) == 0;
}

static bool is_sound_file(const char *start, size_t size) {
    static const char MAGIC[][5] = {"RIFF",
                                    "riff",
                                    "RF64",
                                    "FORM",
                                    "fLaC",
                                    "OggS",
                                    "caff",
                                    ".snd",
                                    "NIST",
                                    "#!AM",
                                    "ID3\3",
                                    "ID3\4",
                                    "\x1A\x45\xDF\xA3"};
    static const size_t MP3_INFO_AT[] = {13, 21, 36}; /* in the first frame, by its version and channels */
    bool found = has_at(start, size, 4, "ftyp");
    for (size_t i = 0; i < sizeof MAGIC / sizeof *MAGIC; i++) found |= has_at(start, size, 0, MAGIC[i]);
    for (size_t i = 0; i < sizeof MP3_INFO_AT / sizeof *MP3_INFO_AT; i++)
        found |= has_at(start, size, MP3_INFO_AT[i], "Xing") || has_at(start, size, MP3_INFO_AT[i], "Info");
    return found;
}

/* Whether it is nothing but packets, of which the last may be cut off. */
static bool is_bitstream(const pv_model *model, const char *start, size_t size) {
    pv_decoder *decoder;
    checked(pv_decoder_create(&decoder, &model, 1, PV_UNTIL_FINISHED), "pvenc");
    pv_decoder_push_datagram(decoder, start, size, NULL, 0);
    const bool found = pv_decoder_length(decoder) && !(pv_decoder_faults(decoder) & ~(1u << -PV_TRUNCATED));
    pv_decoder_destroy(decoder);
    return found;
}

/* Either would be coded as noise, and the second over the recording whose name was given for the output. */
static void refuse_other_kinds(const char *name, const pv_model *model, const char *start, size_t size) {
    if (is_sound_file(start, size))
        fail(FAILED,
             "%s is a sound file, and not bare samples. Convert it: ffmpeg -i FILE -f s16le -ar 16000 -ac 1 IN.raw",
             name);
    if (is_bitstream(model, start, size)) fail(FAILED, "%s is a bitstream already. Decode it with pvdec.", name);
}

static _Noreturn void refuse_length(const char *name) {
    fail(FAILED, "%s lasts over %d s, the most for --max-bytes or --caption. Split it.", name, PV_MAX_HELD_S);
}

static void write_ready(pv_encoder *encoder, const char *input) {
    const uint8_t *packet;
    for (int size; (size = checked(pv_encoder_packet(encoder, &packet), input));) write_output(packet, (size_t)size);
}

static void tell(const pv_encoder_report *report) {
    if (!report->has_speech) fputs("No speech was found, so only silence was coded. Check the microphone.\n", stderr);
    if (report->caption_gave_way)
        fputs("The caption was left out, since the speech is too long to go beside it.\n", stderr);
    if (report->has_speech)
        fprintf(stderr, "Confidence: %.2f%s\n", report->confidence,
                report->low_confidence ? ". Words were probably misheard." : "");
    for (int i = 0; i < report->doubt_count; i++)
        fprintf(stderr, "In doubt: %.2f to %.2f s\n", report->doubts[i].start_s, report->doubts[i].end_s);
}

int main(int count, char **arguments) {
    const request asked = parsed(count, arguments);
    const char *name = input_name(asked.paths[0]);
    const char *model_path = asked.model ? asked.model : shipped_model(arguments[0], "world");
    FILE *input = open_input(asked.paths[0]);
    pv_model *model = open_model(model_path);
    pv_encoder *encoder;
    const int error = pv_encoder_create(&encoder, model, &asked.options);
    if (error == PV_LIMIT_EXCEEDED)
        fail(WRONG_USAGE, "--sender takes 16 characters at most, and the other texts 100,000. Shorten it.");
    if (asked.options.site && error == PV_INVALID_OPTION)
        fail(WRONG_USAGE, "--site must begin with https://, and have no space, # or ~. Escape them, as %%7E.");
    if (asked.options.site && error == PV_DOES_NOT_FIT)
        fail(FAILED, "The address in --site leaves too little of a packet for speech. Give a shorter one.");
    checked(error, error == PV_INVALID_TEXT ? "--transcript, --caption or --sender" : model_path);

    const bool is_held = asked.options.max_bytes || (asked.options.caption && *asked.options.caption);
    if (is_held && file_size(input) / 2 > PV_MAX_HELD_S * PV_SAMPLE_RATE) refuse_length(name);

    open_output(asked.paths[1], asked.paths[0]);
    int16_t samples[4000];
    bool first = true;
    for (size_t size; (size = fread(samples, 1, sizeof samples, input)); first = false) {
        if (first) refuse_other_kinds(name, model, (const char *)samples, size);
        const int pushed = pv_encoder_push(encoder, samples, size / sizeof *samples);
        if (pushed == PV_LIMIT_EXCEEDED && is_held) refuse_length(name);
        checked(pushed, name);
        write_ready(encoder, name);
    }
    if (ferror(input)) fail(FAILED, "Cannot read %s: %s.", name, strerror(errno));
    checked(pv_encoder_finish(encoder), name);
    write_ready(encoder, name);
    finish_output();

    pv_encoder_report report;
    pv_encoder_assess(encoder, &report);
    tell(&report);
    pv_encoder_destroy(encoder);
    pv_model_destroy(model);
    return 0;
}
