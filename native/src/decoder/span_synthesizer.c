#include "decoder/span_synthesizer.h"

#include "decoder/trajectory.h"
#include "decoder/waveform.h"
#include "model/timeline.h"

#include <math.h>

enum {
    FADE_SAMPLES = 64, /* where sound meets digital silence */
    QUEUE_SAMPLES = (PV_HOLD_TICKS + 2) * PV_TICK_SAMPLES + PV_WAVEFORM_DELAY
};

struct pv_synthesizer {
    int coefficients;
    pv_trajectory *trajectory;
    pv_waveform_settings settings;
    pv_waveform waveform;

    /* What is still to be read, in this order. */
    float queue[QUEUE_SAMPLES];
    int start, end, held;
    pv_frames frames;
    int silent_ticks;

    bool sounding;
    int faded_in;
};

int pv_synthesizer_take(pv_synthesizer **result, pv_memory *memory, const pv_model *model) {
    pv_block block = model->block;
    pv_synthesizer *self = PV_TAKE(memory, 1, pv_synthesizer);
    *result = NULL;
    if (!self) return PV_NO_MEMORY;
    self->coefficients = model->coefficients;
    self->trajectory = pv_trajectory_take(model, &block, memory);
    pv_waveform_read(&self->settings, model, &block, memory);
    if (block.damaged || memory->failed) return block.damaged ? PV_INVALID_MODEL : PV_NO_MEMORY;
    *result = self;
    return PV_OK;
}

/* Return where the next samples go. */
static float *queue_end(pv_synthesizer *self) {
    self->end -= self->start;
    memmove(self->queue, self->queue + self->start, self->end * sizeof *self->queue);
    self->start = 0;
    return self->queue + self->end;
}

static void add_sound(pv_synthesizer *self, int count) {
    for (int n = 0; n < count && self->faded_in < FADE_SAMPLES; n++)
        self->queue[self->end + n] *= (float)self->faded_in++ / (FADE_SAMPLES - 1);
    self->end += count;
}

static void fade_out(pv_synthesizer *self, int count) {
    for (int n = 0; n < count; n++) self->queue[self->end - 1 - n] *= (float)n / (float)pv_max(count - 1, 1);
}

static void render_frame(pv_synthesizer *self) {
    const pv_frames frames = self->frames;
    float *samples = queue_end(self);
    add_sound(self, pv_waveform_push(&self->waveform, &self->settings, frames.mcep, *frames.f0_hz, *frames.periodicity,
                                     samples));
    self->frames =
        (pv_frames){frames.count - 1, frames.mcep + self->coefficients, frames.f0_hz + 1, frames.periodicity + 1};
}

static void end_sound(pv_synthesizer *self) {
    if (!self->sounding) return;
    for (self->frames = pv_trajectory_flush(self->trajectory); self->frames.count;) render_frame(self);
    add_sound(self, pv_waveform_flush(&self->waveform, &self->settings, queue_end(self)));
    fade_out(self, FADE_SAMPLES);
    self->sounding = false;
    self->faded_in = 0;
}

void pv_synthesizer_push(pv_synthesizer *self, const pv_span *span, bool standalone) {
    self->held = PV_TICK_SAMPLES;
    if (span->phone_count) {
        self->frames = pv_trajectory_push(self->trajectory, span, standalone);
        self->sounding = true;
    } else {
        end_sound(self);
        self->silent_ticks = span->ticks;
    }
}

void pv_synthesizer_flush(pv_synthesizer *self, int trim, bool fade) {
    end_sound(self);
    self->end = pv_max(self->start, self->end - trim);
    if (fade) fade_out(self, self->end - self->start);
    self->held = 0;
}

/* Add to the queue, and return whether there was anything to add. */
static bool refill(pv_synthesizer *self) {
    if (self->frames.count) {
        render_frame(self);
        return true;
    }
    if (!self->silent_ticks) return false;
    memset(queue_end(self), 0, PV_TICK_SAMPLES * sizeof *self->queue);
    self->end += PV_TICK_SAMPLES;
    self->silent_ticks--;
    return true;
}

int pv_synthesizer_read(pv_synthesizer *self, int16_t *samples, int room) {
    int written = 0;
    while (written < room && (self->end - self->start > self->held || refill(self))) {
        const int count = pv_clip(self->end - self->start - self->held, 0, room - written);
        for (int n = 0; n < count; n++) {
            /* Upsampling can overshoot what the limiter allowed. */
            const float sample = 32768 * pv_clipf(self->queue[self->start + n], -PV_CEILING, PV_CEILING);
            samples[written + n] = (int16_t)(sample + copysignf(0.5f, sample));
        }
        self->start += count;
        written += count;
    }
    return written;
}
