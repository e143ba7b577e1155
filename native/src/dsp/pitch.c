#include "dsp/pitch.h"

#include "dsp/fft.h"
#include "dsp/fir.h"
#include "dsp/median.h"
#include "dsp/vectors.h"

#include <math.h>

enum {
    UNVOICED = 2 * PV_CANDIDATES, /* in place of a candidate's column */
    BAND_PASS_HALF = PV_SAMPLE_RATE / 100,
    SMOOTHING_HALF = PV_SAMPLE_RATE / 250,
    LEAST_VOICED_TICKS = 30, /* for a median to be trusted */
    LOWEST_FORMANT_HZ = 250,
    RECTIFIED_GAIN = 5
};
#define JUMP_COST 1.3f    /* per unit of log F0 between ticks */
#define SWITCH_COST 0.35f /* between voiced and unvoiced */
#define UNVOICED_COST 0.52f
#define MASKED_LOSS 0.15f        /* the correlation that rumble takes from a voice, */
#define MASKED_PERIODICITY 0.85f /* and what it had */
#define PRIOR_COST 0.7f          /* per unit of log F0 beyond a tolerance */
#define MEDIAN_TOLERANCE 0.4f
#define GUIDE_TOLERANCE 0.2f
#define WHISPER_SHARE 0.4f /* voiced ticks to loud ones */
#define LOUD_SHARE 0.03f   /* a loud one's energy to the peak */

struct pv_pitch_tracker {
    const pv_operators *operators;
    pv_fir band_pass, smoothing;
    pv_fft fft;
    int ticks;
    float unvoiced_cost;
    float *band, *beats, *rectified; /* in the caller's scratch */
    pv_candidates candidates[PV_WINDOW_TICKS];
    float energies[PV_WINDOW_TICKS], expected[PV_WINDOW_TICKS]; /* the second is a log F0 */
    uint8_t back[PV_WINDOW_TICKS][UNVOICED + 1], path[PV_WINDOW_TICKS];
};

/* A tap of a Hann window that adds up to 1. */
static float smoothing_tap(int n, int half) { return (float)((1 + cos(PV_PI * n / half)) / (2 * half)); }

pv_pitch_tracker *pv_pitch_tracker_take(pv_memory *memory, const pv_operators *operators) {
    pv_pitch_tracker *self = PV_TAKE(memory, 1, pv_pitch_tracker);
    if (!self) return NULL;
    self->operators = operators;
    pv_fft_start(&self->fft, PV_MAX_FFT);

    /* From about 60 to 1,100 Hz: above rumble, and below what jitter decorrelates. */
    float taps[2 * BAND_PASS_HALF + 1];
    for (int n = -BAND_PASS_HALF; n <= BAND_PASS_HALF; n++) {
        const double time = (double)n / PV_SAMPLE_RATE, angle = PV_PI * 2200 * time;
        taps[BAND_PASS_HALF + n] = (float)((n ? sin(angle) / angle : 1) * exp(-0.5 * pow(time / 0.0007, 2)));
    }
    const float sum = pv_sum(taps, PV_LENGTH(taps));
    for (int n = 0; n < PV_LENGTH(taps); n++)
        taps[n] = taps[n] / sum - smoothing_tap(n - BAND_PASS_HALF, BAND_PASS_HALF);
    pv_fir_start(&self->band_pass, taps, BAND_PASS_HALF, PV_PITCH_DECIMATION);

    for (int n = 0; n <= 2 * SMOOTHING_HALF; n++) taps[n] = smoothing_tap(n - SMOOTHING_HALF, SMOOTHING_HALF);
    pv_fir_start(&self->smoothing, taps, SMOOTHING_HALF, 1);
    return self;
}

/* Find the cheapest path through the columns from `first` to `end`, preferring those near what is `expected`. */
static void choose(pv_pitch_tracker *self, int first, int end, float tolerance) {
    float totals[UNVOICED + 1] = {0}, next[UNVOICED + 1] = {0};
    int best = first;
    for (int t = 0; t < self->ticks; t++) {
        const pv_candidate *now = self->candidates[t], *before = self->candidates[pv_max(t - 1, 0)];
        const bool stays = totals[UNVOICED] < totals[best] + SWITCH_COST;
        self->back[t][UNVOICED] = (uint8_t)(stays ? UNVOICED : best);
        next[UNVOICED] = (stays ? totals[UNVOICED] : totals[best] + SWITCH_COST) + self->unvoiced_cost;
        best = first;
        for (int j = first; j < end; j++) {
            float least = totals[UNVOICED] + SWITCH_COST;
            int from = UNVOICED;
            for (int i = end - 1; i >= first; i--) {
                const float total = totals[i] + JUMP_COST * fabsf(now[j].log_f0 - before[i].log_f0);
                if (total <= least) least = total, from = i;
            }
            const float surprise = pv_larger(fabsf(now[j].log_f0 - self->expected[t]) - tolerance, 0);
            next[j] = least + now[j].cost + PRIOR_COST * surprise, self->back[t][j] = (uint8_t)from;
            if (next[j] < next[best]) best = j;
        }
        memcpy(totals, next, sizeof totals);
    }
    if (totals[UNVOICED] < totals[best]) best = UNVOICED;
    for (int t = self->ticks - 1; t >= 0; best = self->back[t--][best]) self->path[t] = (uint8_t)best;
}

static void choose_near_median(pv_pitch_tracker *self, int first) {
    choose(self, first, first + PV_CANDIDATES, INFINITY);
    int voiced = 0;
    for (int t = 0; t < self->ticks; t++)
        if (self->path[t] != UNVOICED) self->expected[voiced++] = self->candidates[t][self->path[t]].log_f0;
    if (voiced <= LEAST_VOICED_TICKS) return;
    const float median = pv_median(self->expected, voiced);
    for (int t = 0; t < self->ticks; t++) self->expected[t] = median;
    choose(self, first, first + PV_CANDIDATES, MEDIAN_TOLERANCE);
}

static float power_above_hum(const float *powers, float top_hz) {
    const int first = (int)(75 * PV_MAX_FFT / PV_PITCH_RATE), end = (int)(top_hz * PV_MAX_FFT / PV_PITCH_RATE);
    return pv_sum(powers + first, end - first);
}

/* The band is tapered as a whole. Its spectrum is summed over frames whose squared windows add up to 1. */
static bool lacks_lows(pv_pitch_tracker *self, int count) {
    float powers[PV_MAX_FFT / 2 + 1] = {0}, *tapered = self->beats;
    for (int n = 0; n < count; n++) tapered[n] = self->band[n] * pv_fft_hann(&self->fft, n * PV_MAX_FFT / count);
    for (int start = -PV_MAX_FFT / 2; start < count;) {
        for (int lane = 0; lane < PV_FFT_LANES; lane++, start += PV_MAX_FFT / 2) {
            float *frame = self->fft.frames[lane];
            pv_frame_at(tapered, count, start, PV_MAX_FFT, frame);
            for (int n = 0; n < PV_MAX_FFT; n++) frame[n] *= sqrtf(pv_fft_hann(&self->fft, n));
        }
        pv_fft_run(&self->fft);
        for (int k = 0; k < PV_LENGTH(powers); k++)
            for (int lane = 0; lane < PV_FFT_LANES; lane++) powers[k] += pv_power(pv_lane(&self->fft.bins[k], lane));
    }
    const float total = pv_sum(powers, PV_LENGTH(powers));
    return power_above_hum(powers, 250) < 3.162e-2f * total || power_above_hum(powers, 170) < 3.162e-5f * total;
}

/* Add the rectified speech's candidates, and expect its track. Return whether it has one. */
static bool restore_fundamental(pv_pitch_tracker *self, const float *samples) {
    const int count =
        pv_fir_run(&self->smoothing, self->operators, samples, self->ticks * PV_TICK_SAMPLES, self->rectified);
    /* Without the smoothed part, or mains hum would be doubled into a man's pitch. */
    for (int n = 0; n < count; n++) self->rectified[n] = fabsf(samples[n] - self->rectified[n]);
    const int kept = pv_fir_run(&self->band_pass, self->operators, self->rectified, count, self->beats);
    for (int n = 0; n < kept; n++) self->beats[n] = self->band[n] + RECTIFIED_GAIN * self->beats[n];
    pv_find_periods(self->operators, self->beats, kept, self->ticks, self->candidates, PV_CANDIDATES, self->energies);
    choose_near_median(self, PV_CANDIDATES);
    bool voiced[PV_WINDOW_TICKS];
    for (int t = 0; t < self->ticks; t++)
        if ((voiced[t] = self->path[t] != UNVOICED)) self->expected[t] = self->candidates[t][self->path[t]].log_f0;
    return pv_interpolate(self->expected, voiced, self->ticks);
}

void pv_track_pitch(pv_pitch_tracker *self, const float *samples, int ticks, bool masked, float *f0_hz,
                    float *periodicity, float *scratch) {
    self->band = scratch, self->beats = scratch + PV_BAND_SAMPLES, self->rectified = self->beats + PV_BAND_SAMPLES;
    self->ticks = ticks, self->unvoiced_cost = UNVOICED_COST + (masked ? MASKED_LOSS : 0);
    const int count = pv_fir_run(&self->band_pass, self->operators, samples, ticks * PV_TICK_SAMPLES, self->band);
    pv_find_periods(self->operators, self->band, count, ticks, self->candidates, 0, self->energies);
    const float least_loud = LOUD_SHARE * pv_largest(self->energies, ticks);
    int loud = 0, voiced = 0;
    for (int t = 0; t < ticks; t++) loud += self->energies[t] > least_loud;
    if (lacks_lows(self, count) && restore_fundamental(self, samples)) {
        choose(self, 0, 2 * PV_CANDIDATES, GUIDE_TOLERANCE);
    } else {
        choose_near_median(self, 0);
    }
    for (int t = 0; t < ticks; t++) voiced += self->path[t] != UNVOICED;
    /* A whisper's first formant rings now and then. A voice as high would be there in most loud ticks. */
    const float highest_hz = (float)voiced < WHISPER_SHARE * (float)loud ? LOWEST_FORMANT_HZ : INFINITY;
    for (int t = 0; t < ticks; t++) {
        const pv_candidate *chosen = &self->candidates[t][self->path[t] % UNVOICED];
        const bool heard = self->path[t] != UNVOICED && expf(chosen->log_f0) <= highest_hz;
        f0_hz[t] = heard ? expf(chosen->log_f0) : 0;
        periodicity[t] = heard ? pv_clipf(chosen->height, masked ? MASKED_PERIODICITY : 0, 1) : 0;
    }
}
