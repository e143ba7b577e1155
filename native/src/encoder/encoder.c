/* From samples to packets, in one of two ways: as the recording comes, or held until its end is known. */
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
    bool has_caption, holding, finished;
    pv_buffer held; /* samples */
    int64_t samples;
    int error; /* the first, which every later call returns */
};

static void start_stream(pv_encoder *self) {
    const pv_options *options = &self->stages.options;
    const double bitrate = options->fills ? pv_split_bitrate(options->packet_size, 0) : options->bitrate;
    const double ceiling = options->fills ? PV_HIGHEST_BITRATE : bitrate;
    pv_recogniser_start(self->stages.recogniser, pv_longest_span(options->packet_size, bitrate), ceiling);
    const pv_rates rates = {bitrate, ceiling, INFINITY, options->packet_size, options->least_bytes};
    pv_packer_start(self->stages.packer, rates, options->signature, &self->no_caption);
    self->holding = false;
}

static int take_stages(pv_encoder *self, const pv_model *model) {
    pv_stages *stages = &self->stages;
    pv_memory *memory = &self->memory;
    pv_block block = model->block;
    const pv_runtime runtime = pv_runtime_take(memory, model->operators);
    pv_prices_start(&self->prices);
    pv_span_quantiser *quantiser = pv_span_quantiser_take(memory, &block, model, &self->prices, runtime);
    stages->recogniser =
        pv_recogniser_take(memory, &block, model, &self->prices, runtime, quantiser, stages->options.transcript);
    stages->packer = pv_packer_take(memory, &block, model, quantiser);
    stages->framer = (pv_framer){.model = model, .options = &stages->options};
    if (block.damaged || model->kind == PV_CLASSIC) return PV_INVALID_MODEL;
    return memory->failed ? PV_NO_MEMORY : PV_OK;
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
    /* Without a size or a caption, nothing is gained by holding: under a minute is one packet, which has no id. */
    self->has_caption = options->caption.size > 0;
    self->holding = options->max_bytes || options->packet_size || self->has_caption;
    if (!self->holding) start_stream(self);
    *result = self;
    return PV_OK;
}

int pv_encoder_create(pv_encoder **result, const pv_model *model, const pv_encoder_options *options) {
    return begin(result, (pv_memory){0}, model, options);
}

int pv_encoder_init(pv_encoder **result, void *room, size_t size, const pv_model *model,
                    const pv_encoder_options *options) {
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
    pv_buffer_free(&self->held);
    pv_memory memory = self->memory;
    pv_release(&memory);
}

/* Code the spans that are ready, and send their packets unless the ceiling is passed. */
static int pack_ready(pv_encoder *self) {
    pv_packer *packer = self->stages.packer;
    const pv_ending ending = pv_ending_of(self->samples);
    for (pv_recognised span; pv_recogniser_next(self->stages.recogniser, &span); packer->packets.size = 0) {
        const int error = pv_packer_push(packer, span, span.last ? &ending : NULL);
        if (error) return error;
        const double sent_s = (double)packer->budget.next.start_ticks / PV_TICKS_IN_SECOND;
        if (pv_passes_ceiling(&packer->budget, packer->rates.ceiling,
                              span.last ? ending.seconds : sent_s + MOST_BORROWED_S))
            return PV_DOES_NOT_FIT;
        if (!pv_framer_push(&self->stages.framer, &packer->packets, false)) return PV_NO_MEMORY;
    }
    return PV_OK;
}

static int stream(pv_encoder *self, const int16_t *samples, size_t count) {
    int error = PV_OK;
    for (size_t at = 0; at < count && !error; error = pack_ready(self))
        at += pv_recogniser_push(self->stages.recogniser, samples + at, count - at);
    return error;
}

static bool must_hold(const pv_encoder *self) {
    const pv_options *options = &self->stages.options;
    const double seconds = (double)self->samples / PV_SAMPLE_RATE;
    if (options->max_bytes || options->caption.size || seconds <= MOST_HELD_S) return true;
    return options->fills && pv_link_packets(options->packet_size, seconds, 0) <= PV_MOST_FILLED_PACKETS;
}

static int push(pv_encoder *self, const int16_t *samples, size_t count) {
    if (count > (uint64_t)((int64_t)PV_MAX_START_TICKS * PV_TICK_SAMPLES - self->samples)) return PV_LIMIT_EXCEEDED;
    self->samples += (int64_t)count;
    pv_options *options = &self->stages.options;
    if (self->samples > (int64_t)PV_MAX_HELD_S * PV_SAMPLE_RATE) {
        if (options->caption_may_give_way) options->caption = PV_NO_BYTES, options->caption_may_give_way = false;
        if (options->max_bytes || options->caption.size) return PV_LIMIT_EXCEEDED;
    }
    if (self->holding && must_hold(self))
        return pv_append(&self->held, samples, count * sizeof *samples) ? PV_OK : PV_NO_MEMORY;
    if (self->holding) start_stream(self);
    const int error = stream(self, (const int16_t *)self->held.data, self->held.size / sizeof *samples);
    pv_buffer_free(&self->held);
    return error ? error : stream(self, samples, count);
}

static int finish(pv_encoder *self) {
    if (!self->samples) return PV_INVALID_AUDIO;
    if (self->holding) return pv_pack_message(&self->stages, (const int16_t *)self->held.data, (size_t)self->samples);
    pv_recogniser_flush(self->stages.recogniser);
    return pack_ready(self);
}

int pv_encoder_push(pv_encoder *self, const int16_t *samples, size_t count) {
    if (self->finished) return PV_INVALID_OPTION;
    return self->error ? self->error : (self->error = push(self, samples, count));
}

int pv_encoder_finish(pv_encoder *self) {
    if (!self->finished && !self->error) self->error = finish(self);
    self->finished = true;
    pv_buffer_free(&self->held);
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
