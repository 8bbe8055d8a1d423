/* Chase combining, for codes that send the same bits in every attempt. */
#pragma once

#include "link/framing.h"

/* Adds a portion's metrics to its frames' soft buffers, which are [frame][place], and then replaces
 * the metrics with the sums. Those are true LLRs. `nat` is what an LLR of 1 measures in the
 * metrics, so that attempts at different SNRs get their right weights. */
void bl_combine_attempts(const bl_framing *framing, int frames, double nat, bl_reals *metrics,
                         float *soft);
