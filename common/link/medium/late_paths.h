/* The interference from paths beyond the cyclic prefix.
 *
 * A product on each subcarrier treats a symbol as if it had repeated for ever. A late path really
 * brings what was sent before the prefix. So the true signal is that product, plus the late taps'
 * response to the difference between the two. This lasts only as long as the taps outlast the
 * prefix. */
#pragma once

#include "channel/delay_line.h"
#include "link/signals.h"

typedef struct bl_late_paths bl_late_paths;

/* The line must have a tap beyond the prefix. It and the framing must outlive the result. Returns
 * NULL if the arena is out of memory. */
bl_late_paths *bl_late_paths_create(bl_arena *arena, const bl_kernels *kernels,
                                    const bl_framing *framing, const bl_delay_line *line);

/* Corrects a block's received samples in each FFT window, after the product with the paths' whole
 * responses. There is silence before each frame. `paths` is [path][frame][entry], with room for
 * BL_LANES frames. */
void bl_late_paths_correct(bl_late_paths *late, const float complex *paths, int frames,
                           const bl_signals *signals);

/* The same for up to BL_LANES consecutive symbols of one frame, each with gains of its own. `paths`
 * is [path][symbol][entry], with room for BL_LANES symbols. */
void bl_late_paths_correct_symbols(bl_late_paths *late, const float complex *paths,
                                   size_t first_time, int count, bl_portion frame,
                                   const bl_signals *signals);
