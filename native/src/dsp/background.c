#include "dsp/background.h"

#include "dsp/fft.h"
#include "dsp/median.h"
#include "dsp/vectors.h"

#include <math.h>

#define BIN(hertz) (((hertz) * SIZE + PV_SAMPLE_RATE / 2) / PV_SAMPLE_RATE)

enum {
    SIZE = 2048, /* long enough to part the harmonics of mains hum; frames overlap by half */
    MAX_FRAMES = PV_WINDOW_SAMPLES / (SIZE / 2),
    LEAST_FRAMES = 5,
    BINS = BIN(2000), /* nothing higher disturbs the pitch tracker */
    SPEECH_FROM = BIN(300),
    SPEECH_TO = BIN(1000),
    RUMBLE_FROM = BIN(55),
    RUMBLE_TO = BIN(400),
    STRETCH_FRAMES = 32, /* 2 s, through which a tone must last */
    SKIRT = 3,           /* bins from a tone to the background beside it */
    TONE_REACH = 30,     /* ticks over which a tone's amplitude is smoothed each way, which makes a notch 3 Hz wide */
    MARGIN = PV_SAMPLE_RATE / 20 /* in which the high-pass filter settles */
};
#define QUIET_SHARE 0.2         /* of the frames, that are taken to show the background */
#define PROMINENCE 6.0f         /* a tone's power over that of the background */
#define STEADINESS 0.6f         /* how well a tone's phase is foreseen 0.2 s ahead; a level voice's wanders */
#define LEAST_CHANGE 1.25f      /* the mean power over the steady power, in the band of speech */
#define FAINTEST_TONE 3.162e-4f /* of the mean power */
#define MOST_AMPLITUDE 2.0f     /* times that in the quiet frames: anything more is speech */
#define RUMBLE_SHARE 0.4f       /* of the speech's power density, above which noise hides it */
#define LEAST_RUMBLE 0.35f      /* of all the power: less does no harm */

_Static_assert(PV_BACKGROUND_SCRATCH >= PV_WINDOW_SAMPLES + 2 * MARGIN, "the scratch holds a padded window");

typedef struct {
    double cycles;   /* a sample */
    float amplitude; /* 0 where there is no tone */
} tone;

struct pv_background {
    pv_fft fft;
    int frames;
    pv_complex spectra[MAX_FRAMES][BINS]; /* in which a sinusoid's peak is its amplitude */
    tone tones[BINS];
};

pv_background *pv_background_take(pv_memory *memory) {
    pv_background *self = PV_TAKE(memory, 1, pv_background);
    if (self) pv_fft_start(&self->fft, SIZE);
    return self;
}

static void find_spectra(pv_background *self, const float *samples) {
    for (int first = 0; first < self->frames; first += PV_FFT_LANES) {
        const int lanes = pv_min(PV_FFT_LANES, self->frames - first);
        for (int lane = 0; lane < lanes; lane++, samples += SIZE / 2)
            for (int n = 0; n < SIZE; n++)
                self->fft.frames[lane][n] = samples[n] * pv_fft_hann(&self->fft, n) * (4.0f / SIZE);
        pv_fft_run(&self->fft);
        for (int k = 0; k < BINS; k++)
            for (int lane = 0; lane < lanes; lane++) self->spectra[first + lane][k] = pv_lane(&self->fft.bins[k], lane);
    }
}

/* The phase's advance from frame to frame gives the frequency. Frames that speech makes louder count less. */
static tone steady_tone(const pv_background *self, int first, int frames, int k, float floor) {
    pv_complex phasors[MAX_FRAMES], next = {0}, ahead = {0};
    float energy = 0;
    for (int t = 0; t < frames; t++) {
        const pv_complex value = self->spectra[first + t][k];
        phasors[t] = pv_scaled(value, sqrtf(floor) / pv_larger(pv_power(value), floor));
        if (t >= 1) next = pv_plus(next, pv_times(phasors[t], pv_conjugate(phasors[t - 1])));
        if (t < 3) continue;
        ahead = pv_plus(ahead, pv_times(phasors[t], pv_conjugate(phasors[t - 3])));
        energy += pv_power(phasors[t]);
    }
    if (k % 2) next = pv_scaled(next, -1);
    const bool steady = sqrtf(pv_power(ahead)) > STEADINESS * energy;
    return (tone){(k + atan2f(next.im, next.re) / PV_PI) / SIZE, steady ? sqrtf(floor) : 0};
}

/* Add each narrow peak that stays for a stretch, while speech comes and goes. Return how many there were. */
static int find_tones(pv_background *self, int first, int frames) {
    float floor[BINS], mean[BINS], powers[MAX_FRAMES];
    for (int k = 0; k < BINS; k++) {
        for (int t = 0; t < frames; t++) powers[t] = pv_power(self->spectra[first + t][k]);
        mean[k] = pv_sum(powers, frames) / (float)frames;
        floor[k] = pv_ranked(powers, frames, (int)(QUIET_SHARE * frames));
    }
    const int speech = BINS - SPEECH_FROM;
    if (pv_sum(mean + SPEECH_FROM, speech) < LEAST_CHANGE * pv_sum(floor + SPEECH_FROM, speech)) return 0;
    const float faintest = FAINTEST_TONE * pv_sum(mean, BINS);
    int found = 0;
    for (int k = 2 * SKIRT - 1; k < BINS - SKIRT; k++) {
        const float least = pv_larger(PROMINENCE * pv_larger(floor[k - SKIRT], floor[k + SKIRT]), faintest);
        tone *here = &self->tones[k];
        if (floor[k] <= least || floor[k] <= floor[k - 1] || floor[k] < floor[k + 1]) continue;
        if (here[-1].amplitude + here->amplitude + here[1].amplitude > 0) continue;
        *here = steady_tone(self, first, frames, k, floor[k]);
        found += here->amplitude > 0;
    }
    return found;
}

static pv_complex phasor(double cycles) {
    return (pv_complex){(float)cos(2 * PV_PI * cycles), (float)sin(2 * PV_PI * cycles)};
}

/* Follow a tone's slowly changing amplitude and phase in `heard`, and take it from `samples`. */
static void cancel(tone found, const float *heard, int ticks, float *samples) {
    pv_complex within[PV_TICK_SAMPLES], demodulated[PV_WINDOW_TICKS];
    float window[TONE_REACH];
    for (int n = 0; n < PV_TICK_SAMPLES; n++) within[n] = phasor(n * found.cycles);
    for (int n = 0; n < TONE_REACH; n++) window[n] = 1 + phasor(0.5 * n / TONE_REACH).re;
    for (int t = 0; t < ticks; t++, heard += PV_TICK_SAMPLES) {
        pv_complex sum = {0};
        for (int n = 0; n < PV_TICK_SAMPLES; n++) sum = pv_plus(sum, pv_scaled(within[n], heard[n]));
        demodulated[t] = pv_conjugate(pv_times(sum, phasor(t * PV_TICK_SAMPLES * found.cycles)));
    }
    for (int t = 0; t < ticks; t++, samples += PV_TICK_SAMPLES) {
        pv_complex smooth = {0};
        float weight = 0;
        for (int u = pv_max(t - TONE_REACH + 1, 0); u < pv_min(t + TONE_REACH, ticks); u++) {
            const float share = window[pv_max(u - t, t - u)];
            smooth = pv_plus(smooth, pv_scaled(demodulated[u], share)), weight += share;
        }
        smooth = pv_scaled(smooth, 2 / (weight * PV_TICK_SAMPLES));
        smooth = pv_scaled(smooth, 1 / pv_larger(sqrtf(pv_power(smooth)) / (MOST_AMPLITUDE * found.amplitude), 1));
        smooth = pv_times(smooth, phasor(t * PV_TICK_SAMPLES * found.cycles));
        for (int n = 0; n < PV_TICK_SAMPLES; n++) samples[n] -= pv_times(smooth, within[n]).re;
    }
}

/* Return the bin up to which low noise hides the speech, or 0.
 *
 * A voice has nothing under its pitch. So the least mean power from there up to each frequency is noise. */
static int rumble_top(const pv_background *self) {
    float power[BINS] = {0}, noise = INFINITY, rumble = 0;
    for (int t = 0; t < self->frames; t++)
        for (int k = 0; k < BINS; k++) power[k] += pv_power(self->spectra[t][k]);
    const float speech = pv_sum(power + SPEECH_FROM, SPEECH_TO - SPEECH_FROM) / (SPEECH_TO - SPEECH_FROM);
    int top = RUMBLE_FROM;
    for (; top < RUMBLE_TO; top++, rumble += noise)
        if ((noise = pv_smaller(noise, pv_sum(power + top - 1, 3) / 3)) <= RUMBLE_SHARE * speech) break;
    return rumble > LEAST_RUMBLE * pv_sum(power + RUMBLE_FROM, BINS - RUMBLE_FROM) ? top : 0;
}

/* One second-order section of a high-pass filter, run forwards if `step` is 1 and backwards if it is -1. */
static void section(float *x, int count, int step, double cycles, double damping) {
    const double k = tan(PV_PI * cycles), gain = 1 / (1 + damping * k + k * k);
    const double a1 = 2 * (k * k - 1) * gain, a2 = (1 - damping * k + k * k) * gain;
    int n = step > 0 ? 0 : count - 1;
    for (double second = gain * x[n], first = -second; n >= 0 && n < count; n += step) {
        const double input = gain * x[n], output = input + first;
        first = second - 2 * input - a1 * output, second = input - a2 * output;
        x[n] = (float)output;
    }
}

/* Butterworth's filter of order 4, run both ways so that it delays nothing. */
static void high_pass(float *padded, float *samples, int count, double cycles) {
    memcpy(padded + MARGIN, samples, count * sizeof *samples);
    for (int n = 1; n <= MARGIN; n++) {
        padded[MARGIN - n] = 2 * samples[0] - samples[n];
        padded[MARGIN + count - 1 + n] = 2 * samples[count - 1] - samples[count - 1 - n];
    }
    for (int pass = 0; pass < 4; pass++)
        section(padded, count + 2 * MARGIN, pass < 2 ? 1 : -1, cycles, 2 * cos(PV_PI * (pass % 2 ? 3 : 1) / 8));
    memcpy(samples, padded + MARGIN, count * sizeof *samples);
}

float pv_remove_background(pv_background *self, float *samples, int count, float *scratch) {
    if ((self->frames = count / (SIZE / 2) - 1) < LEAST_FRAMES) return 0;
    find_spectra(self, samples);
    memset(self->tones, 0, sizeof self->tones);
    const int stretches = pv_max(1, (int)lrint((double)self->frames / STRETCH_FRAMES));
    int found = 0;
    for (int i = 0, first = 0; i < stretches; i++) {
        const int frames = self->frames / stretches + (i < self->frames % stretches);
        found += find_tones(self, first, frames);
        first += frames;
    }
    if (found) {
        memcpy(scratch, samples, count * sizeof *samples);
        for (int k = 0; k < BINS; k++)
            if (self->tones[k].amplitude > 0) cancel(self->tones[k], scratch, count / PV_TICK_SAMPLES, samples);
        find_spectra(self, samples);
    }
    const int top = rumble_top(self);
    if (top) high_pass(scratch, samples, count, (double)top / SIZE);
    return (float)top * PV_SAMPLE_RATE / SIZE;
}
