/* Link adaptation: predict -> choose -> learn from the outcome
 *
 * It chooses the format with the most bits among those that are predicted to fail no more often
 * than the link aims at. A format is predicted to do so if the mean mutual information of its bits
 * is as high as it needs to be on a channel with only noise. */
#pragma once

#include "link/choices.h"

typedef struct {
    bl_choice choice;
    size_t frame_bits;
    bool is_hopeless; /* even with no margin, no format is predicted to do */
} bl_decision;

typedef struct bl_adapter bl_adapter;

/* The link must adapt, and outlive the result. Returns NULL if the arena is out of memory. */
bl_adapter *bl_adapter_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link);

/* Forgets all outcomes so far. */
void bl_adapter_restart(bl_adapter *adapter);

/* Chooses the format of a new payload, from one frame's fed-back H. */
bl_decision bl_adapter_choose(bl_adapter *adapter, const float complex *feedback, double snr_db);

/* Takes the outcome of the first attempt that followed a decision. */
void bl_adapter_learn(bl_adapter *adapter, bl_decision decision, bool has_failed);
