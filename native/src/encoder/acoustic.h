/* The nets that find a span's voice and its transfer vectors: VoiceNet and TransferNet of
 * vocoder/training/nets/acoustic_nets.py. */
#ifndef PV_ENCODER_ACOUSTIC_H
#define PV_ENCODER_ACOUSTIC_H

#include "encoder/recognised.h"
#include "nets/layers.h"

typedef struct pv_voice_net pv_voice_net;
typedef struct pv_transfer_net pv_transfer_net;

pv_voice_net *pv_voice_net_take(pv_memory *memory, pv_block *block, const pv_model *model, pv_runtime runtime);
pv_transfer_net *pv_transfer_net_take(pv_memory *memory, pv_block *block, const pv_model *model, pv_runtime runtime);

/* Write the voice, unquantised, of a span that has some speech. */
void pv_measure_voice(pv_voice_net *net, pv_recognised recognised, int loudness, float *voice);

/* Write a span's transfer vectors as (segment, stage), in quantiser steps. Its other fields must be set. */
void pv_find_transfer(pv_transfer_net *net, const pv_heard_tick *ticks, const pv_span *span, float *vectors);

#endif
