#include "encoder/heard_tick.h"

#include "dsp/vectors.h"
#include "hmm/viterbi.h"

void pv_keep_features(pv_heard_tick *tick, const pv_features *features, int coefficients) {
    float largest = 1e-6f;
    for (int m = 1; m < coefficients; m++) largest = pv_larger(fabsf(features->mcep[m]), largest);
    const float scale = INT8_MAX / largest;
    for (int m = 1; m < coefficients; m++) {
        const float steps = pv_clipf(scale * features->mcep[m], -INT8_MAX, INT8_MAX);
        tick->mcep_steps[m - 1] = (int8_t)(steps + copysignf(0.5f, steps));
    }
    tick->c0 = features->mcep[0], tick->mcep_step = largest / INT8_MAX;
    tick->f0_hz = features->f0_hz, tick->periodicity = features->periodicity, tick->log_power = features->log_power;
}

void pv_mcep_of(const pv_heard_tick *restrict tick, int coefficients, float *restrict mcep) {
    mcep[0] = tick->c0;
    for (int m = 1; m < coefficients; m++) mcep[m] = tick->mcep_step * (float)tick->mcep_steps[m - 1];
}

void pv_keep_posteriors(pv_heard_tick *tick, const float *posteriors, int phones) {
    float logs[PV_MAX_HEARD_PHONES];
    for (int phone = 0; phone < phones; phone++) logs[phone] = posteriors[phone] + 1e-6f;
    pv_logarithms(logs, phones);
    tick->entropy = -pv_dot(posteriors, logs, phones), tick->clarity = pv_largest(posteriors, phones);

    memset(tick->roots, 0, sizeof tick->roots);
    for (int phone = 0; phone < phones; phone++) {
        const uint8_t root = (uint8_t)(UINT8_MAX * sqrtf(posteriors[phone]) + 0.5f);
        int place = PV_LIKELY_PHONES - 1;
        if (root <= tick->roots[place]) continue;
        for (; place && root > tick->roots[place - 1]; place--)
            tick->roots[place] = tick->roots[place - 1], tick->likely_phones[place] = tick->likely_phones[place - 1];
        tick->roots[place] = root, tick->likely_phones[place] = (uint8_t)phone;
    }
}

float pv_posterior(const pv_heard_tick *tick, int phone) {
    for (int place = 0; place < PV_LIKELY_PHONES; place++)
        if (tick->likely_phones[place] == phone)
            return (float)(tick->roots[place] * tick->roots[place]) / (UINT8_MAX * UINT8_MAX);
    return 0;
}
