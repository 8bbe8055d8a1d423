/* Predicts from the fed-back channel how much information a frame's bits would carry, for one
 * number of streams. It takes the feedback for the truth, and knows nothing of its age. */
#pragma once

#include "link/framing.h"

typedef struct bl_predictor bl_predictor;

/* Makes a predictor for the streams of the link's own format. It copies the link. Returns NULL if
 * the arena is out of memory. */
bl_predictor *bl_predictor_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link);

/* Works out the SINR of each stream on some of the subcarriers, from one frame's feedback. The
 * margin is added to the noise. */
void bl_predictor_look(bl_predictor *predictor, const float complex *feedback, double snr_db,
                       double margin_db);

/* The mean mutual information of a coded bit on that channel, with so many bits in a symbol. */
double bl_predictor_information(const bl_predictor *predictor, int symbol_bits);
