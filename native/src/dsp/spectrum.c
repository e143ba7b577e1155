#include "dsp/spectrum.h"

#include "dsp/vectors.h"
#include "dsp/windows.h"

#include <math.h>

enum { SIZE = PV_ENVELOPE_FFT, BINS = PV_ENVELOPE_BINS, MARGIN = 112 /* bins: over 1.5 times the highest pitch */ };
#define POWER_FLOOR 1e-12f   /* -120 dB of full scale, which keeps digital silence finite */
#define UNVOICED_F0_HZ 180.0 /* sets the window and the smoothing where there is no pitch */
#define RECOVERY (-0.15f)

static double pitch_or_usual(float f0_hz) { return f0_hz > 0 ? f0_hz : UNVOICED_F0_HZ; }

static void three_periods(const float *samples, int count, int tick, double period, float *frame) {
    const int half = pv_min((int)(1.5 * period), SIZE / 2 - 1),
              start = tick * PV_TICK_SAMPLES + PV_TICK_SAMPLES / 2 - half;
    const int first = pv_max(0, -start), end = pv_min(2 * half + 1, count - start);
    const double turn = 2 * cos(PV_PI / (half + 1));
    double before = 1, cosine = turn / 2;
    float window[SIZE];
    for (int n = 0; n <= half; n++) {
        window[n] = window[2 * half - n] = (float)(0.5 - 0.5 * cosine);
        const double next = turn * cosine - before;
        before = cosine, cosine = next;
    }
    const float mean = pv_dot(window + first, samples + (start + first), end - first) / (float)(half + 1);
    const float scale = 1 / sqrtf(0.75f * (float)(half + 1));
    memset(frame, 0, SIZE * sizeof *frame);
    for (int n = first; n < end; n++) frame[n] = window[n] * (samples[start + n] - mean) * scale;
}

/* Mirror the first harmonic down to 0 Hz: nothing is heard there, and a notch would waste coefficients. */
static void fill_below_pitch(float *power, double spacing) {
    const int top = (int)(spacing + 0.5);
    for (int k = 0; k <= top / 2; k++) power[k] = power[top - k] = power[k] + power[top - k];
}

/* Write the sums up to each bin from `margin` before the first to as far after the last, reflecting at 0 and pi. */
static void running_sums(const float *row, int margin, double *sums) {
    double sum = sums[-margin] = 0;
    for (int k = -margin; k < 0; k++) sums[k + 1] = sum += row[-k];
    for (int k = 0; k < BINS; k++) sums[k + 1] = sum += row[k];
    for (int k = BINS; k < BINS + margin; k++) sums[k + 1] = sum += row[2 * (BINS - 1) - k];
}

/* Add to each bin `gain` times the average around it, over a fractional width. */
static void add_average(const double *sums, double width, double gain, float *row) {
    const double low = 0.5 - width / 2, high = 0.5 + width / 2, scale = gain / width;
    const double *below = sums + (int)floor(low), *above = sums + (int)floor(high);
    const double into_low = low - floor(low), into_high = high - floor(high);
    for (int k = 0; k < BINS; k++) {
        const double upper = above[k] + into_high * (above[k + 1] - above[k]);
        row[k] += (float)((upper - below[k] - into_low * (below[k + 1] - below[k])) * scale);
    }
}

static void smooth(float *row, double spacing) {
    double room[BINS + 2 * MARGIN + 1], *sums = room + MARGIN;
    fill_below_pitch(row, spacing);
    running_sums(row, (int)(spacing / 3) + 2, sums);
    for (int k = 0; k < BINS; k++) row[k] = POWER_FLOOR;
    add_average(sums, spacing * 2 / 3, 1, row);
    pv_logarithms(row, BINS);
    running_sums(row, (int)(1.5 * spacing) + 2, sums);
    memset(row, 0, BINS * sizeof *row);
    add_average(sums, spacing, 1 - 3 * RECOVERY, row);
    add_average(sums, 3 * spacing, 3 * RECOVERY, row);
}

void pv_log_envelopes(pv_fft *fft, const float *samples, int count, const float *f0_hz, int first, int ticks,
                      float (*envelopes)[PV_ENVELOPE_BINS]) {
    for (int lane = 0; lane < ticks; lane++)
        three_periods(samples, count, first + lane, PV_SAMPLE_RATE / pitch_or_usual(f0_hz[first + lane]),
                      fft->frames[lane]);
    pv_fft_run(fft);
    for (int lane = 0; lane < ticks; lane++) {
        pv_fft_powers(fft, lane, envelopes[lane]);
        smooth(envelopes[lane], pitch_or_usual(f0_hz[first + lane]) * SIZE / PV_SAMPLE_RATE);
    }
}
