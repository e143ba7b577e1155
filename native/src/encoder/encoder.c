/* From samples to packets. Speech is recognised as it comes, and either packed at once or held until it ends. */
#include "encoder/message_packing.h"

enum {
    MOST_HELD_S = 60, /* a longer recording's packets start to leave, unless its length decides how they are filled */
    MOST_BORROWED_S = 20 /* of the ceiling: a longer debt is refused at once, and not at the recording's end */
};

struct pv_encoder {
    pv_memory memory;
    pv_prices prices;
    pv_stages stages;
    pv_caption no_caption;
    double required_note_bits; /* of the signature, and of a caption that may not give way */
    bool has_caption, holding, finished;
    int64_t samples;
    int error; /* the first, which every later call returns */
};

/* The length up to which a recording is held. */
static int held_seconds(const pv_options *options) {
    if (options->max_bytes || options->caption.size) return PV_MAX_HELD_S;
    if (!options->packet_size) return 0; /* under a minute is then one packet, which needs no id made from all parts */
    int seconds = MOST_HELD_S;
    while (options->fills && pv_link_packets(options->packet_size, seconds, 0) <= PV_MOST_FILLED_PACKETS) seconds++;
    return seconds;
}

/* The rates of a recording that is packed as it comes. */
static pv_rates stream_rates(const pv_options *options) {
    const double bitrate = options->fills ? pv_split_bitrate(options->packet_size, 0) : options->bitrate;
    const double ceiling = options->fills ? PV_HIGHEST_BITRATE : bitrate;
    return (pv_rates){bitrate, ceiling, INFINITY, options->packet_size, options->least_bytes};
}

static int take_stages(pv_encoder *self, const pv_model *model) {
    pv_stages *stages = &self->stages;
    const pv_options *options = &stages->options;
    pv_memory *memory = &self->memory;
    pv_block block = model->block;
    const pv_runtime runtime = pv_runtime_take(memory, model->operators);
    const int longest = pv_longest_span(options->packet_size, stream_rates(options).bitrate);
    pv_prices_start(&self->prices);
    pv_span_quantiser *quantiser = pv_span_quantiser_take(memory, &block, model, &self->prices, runtime);
    stages->recogniser =
        pv_recogniser_take(memory, &block, model, &self->prices, runtime, quantiser, options->transcript);
    stages->held = pv_held_take(memory, held_seconds(options), longest);
    stages->packer = pv_packer_take(memory, &block, model, quantiser);
    stages->framer = (pv_framer){.model = model, .options = options};
    if (block.damaged || model->kind == PV_CLASSIC) return PV_INVALID_MODEL;
    if (memory->failed) return PV_NO_MEMORY;
    pv_recogniser_start(stages->recogniser, longest);
    return PV_OK;
}

static int begin(pv_encoder **result, pv_memory memory, const pv_model *model, const pv_encoder_options *given) {
    pv_encoder *self = PV_TAKE(&memory, 1, pv_encoder);
    *result = NULL;
    if (!self) return PV_NO_MEMORY;
    self->memory = memory;
    const pv_options *options = &self->stages.options;
    int error = pv_options_take(&self->stages.options, &self->memory, given ? given : &(pv_encoder_options){0});
    if (error || (error = take_stages(self, model))) {
        pv_encoder_destroy(self);
        return error;
    }
    const pv_bytes required_caption = options->caption_may_give_way ? PV_NO_BYTES : options->caption;
    self->required_note_bits = pv_note_bits(&model->text_tables, &options->signature, required_caption);
    self->has_caption = options->caption.size > 0;
    self->holding = true;
    *result = self;
    return PV_OK;
}

int pv_encoder_create(pv_encoder **result, const pv_model *model, const pv_encoder_options *options) {
    return begin(result, (pv_memory){0}, model, options);
}

int pv_encoder_init(pv_encoder **result, void *room, size_t size, const pv_model *model,
                    const pv_encoder_options *options) {
    *result = NULL;
    return room ? begin(result, (pv_memory){.room = room, .size = size}, model, options) : PV_INVALID_OPTION;
}

int pv_encoder_size(const pv_model *model, const pv_encoder_options *options) {
    pv_encoder *trial;
    const int error = pv_encoder_create(&trial, model, options);
    const size_t size = error ? 0 : trial->memory.taken;
    pv_encoder_destroy(trial);
    return error ? error : size > INT32_MAX ? PV_NO_MEMORY : (int)size;
}

void pv_encoder_destroy(pv_encoder *self) {
    if (!self) return;
    if (self->stages.packer) pv_packer_free(self->stages.packer);
    pv_framer_clear(&self->stages.framer);
    pv_held_free(&self->stages.held);
    pv_memory memory = self->memory;
    pv_release(&memory);
}

/* Code a span, and send the packets that it completes, unless the ceiling is passed. */
static int send_span(pv_encoder *self, pv_recognised span) {
    pv_packer *packer = self->stages.packer;
    const pv_ending ending = pv_ending_of(self->samples);
    packer->packets.size = 0;
    const int error = pv_packer_push(packer, span, span.last ? &ending : NULL);
    if (error) return error;
    const double sent_s = (double)packer->budget.next.start_ticks / PV_TICKS_IN_SECOND;
    if (pv_passes_ceiling(&packer->budget, packer->rates.ceiling,
                          span.last ? ending.seconds : sent_s + MOST_BORROWED_S))
        return PV_DOES_NOT_FIT;
    return pv_framer_push(&self->stages.framer, &packer->packets, false) ? PV_OK : PV_NO_MEMORY;
}

static int stop_holding(pv_encoder *self) {
    pv_stages *stages = &self->stages;
    const pv_rates rates = stream_rates(&stages->options);
    pv_packer_start(stages->packer, rates, stages->options.signature, &self->no_caption);
    self->holding = false;
    int error = PV_OK;
    for (int i = 0; i < pv_held_count(&stages->held) && !error; i++)
        error = send_span(self, pv_for_ceiling(stages->recogniser, pv_held_span(&stages->held, i), rates.ceiling));
    return error;
}

/* The lowest ceiling that the speech may turn out to have. The notes' bit rate is highest if the recording ends now. */
static double lowest_speech_ceiling(const pv_encoder *self) {
    const pv_options *options = &self->stages.options;
    if (options->max_bytes) return INFINITY;
    const bool notes_count = self->holding && !options->fills;
    const double note_bitrate = notes_count ? self->required_note_bits / pv_ending_of(self->samples).seconds : 0;
    return stream_rates(options).ceiling - note_bitrate;
}

static int take_ready_spans(pv_encoder *self) {
    pv_recognised span;
    int error = PV_OK;
    while (!error && pv_recogniser_next(self->stages.recogniser, lowest_speech_ceiling(self), &span)) {
        if (!self->holding) {
            error = send_span(self, span);
        } else if (!pv_held_add(&self->stages.held, span)) {
            error = PV_NO_MEMORY;
        }
    }
    return error;
}

static bool lasts_over(const pv_encoder *self, int seconds) {
    return self->samples > (int64_t)seconds * PV_SAMPLE_RATE;
}

static int push(pv_encoder *self, const int16_t *samples, size_t count) {
    if (count > (uint64_t)((int64_t)PV_MAX_START_TICKS * PV_TICK_SAMPLES - self->samples)) return PV_LIMIT_EXCEEDED;
    self->samples += (int64_t)count;
    pv_options *options = &self->stages.options;
    if (lasts_over(self, PV_MAX_HELD_S)) {
        pv_caption_gives_way(options);
        if (options->max_bytes || options->caption.size) return PV_LIMIT_EXCEEDED;
    }
    int error = self->holding && lasts_over(self, held_seconds(options)) ? stop_holding(self) : PV_OK;
    for (size_t at = 0; at < count && !error; error = take_ready_spans(self))
        at += pv_recogniser_push(self->stages.recogniser, samples + at, count - at);
    return error;
}

static int finish(pv_encoder *self) {
    if (!self->samples) return PV_INVALID_AUDIO;
    pv_recogniser_flush(self->stages.recogniser);
    const int error = take_ready_spans(self);
    return error || !self->holding ? error : pv_pack_message(&self->stages, pv_ending_of(self->samples));
}

int pv_encoder_push(pv_encoder *self, const int16_t *samples, size_t count) {
    if (self->finished) return PV_INVALID_OPTION;
    return self->error ? self->error : (self->error = push(self, samples, count));
}

int pv_encoder_finish(pv_encoder *self) {
    if (!self->finished && !self->error) self->error = finish(self);
    self->finished = true;
    return self->error;
}

int pv_encoder_packet(pv_encoder *self, const uint8_t **packet) {
    return self->error ? self->error : pv_framer_next(&self->stages.framer, packet);
}

int pv_encoder_assess(const pv_encoder *self, pv_encoder_report *report) {
    if (self->error || !self->finished) return self->error ? self->error : PV_INVALID_OPTION;
    const pv_assessment *assessment = &self->stages.packer->assessment;
    *report = (pv_encoder_report){.confidence = pv_confidence(assessment),
                                  .doubts = (const pv_stretch *)assessment->doubts.data,
                                  .doubt_count = (int)(assessment->doubts.size / sizeof(pv_stretch)),
                                  .has_speech = assessment->has_speech,
                                  .caption_gave_way = self->has_caption && !self->stages.options.caption.size};
    report->low_confidence = report->has_speech && report->confidence < assessment->low_confidence;
    return PV_OK;
}
