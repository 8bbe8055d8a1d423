/* The channel as a link meets it, and the state information that each end is given of it. */
#pragma once

#include "channel/line_fading.h"
#include "link/batch.h"
#include "link/signals.h"

/* The times at which a block's frames start, with a frame as the step. They end early where a drop
 * does. */
bl_instants bl_frame_instants(const bl_framing *framing, bl_batch block);

/* Draws one path as it is at the start of each of a block's frames. */
void bl_draw_path(const bl_framing *framing, const bl_kernels *kernels, bl_fading_source source,
                  const bl_path *path, bl_batch block, bl_path_matrices out);

/* The same for all of a line's paths, which lie as bl_line_draw has them. */
void bl_draw_line(const bl_framing *framing, const bl_kernels *kernels, bl_fading_source source,
                  const bl_delay_line *line, bl_batch block, bl_path_matrices out);

/* Rounds each of `count` matrices, which lie one after another, to the bits that the link feeds
 * back. It leaves them alone if that feedback is exact. */
void bl_csi_quantize(const bl_link *link, int count, float complex *matrices);

/* Fills `effective` for a block of frames, from h and precoders. It is H V with the link's error
 * added, which is what a receiver without pilots is told. */
void bl_csi_tell_receiver(const bl_framing *framing, const bl_kernels *kernels, bl_batch block,
                          const bl_signals *signals);
