/* Link adaptation for one direction of a tunnel. The feedback is a function of the seed and the
 * time, so it is drawn here, and is the same as a channel daemon's. */
#pragma once

#include "air/trace.h"
#include "session/arq.h"

/* What was chosen over some time. */
typedef struct {
    bl_choice latest; /* zeros before the first */
    double count, mcs_sum, streams_sum;
} bl_choices_made;

typedef struct bl_format_chooser bl_format_chooser;

/* All that it is given must outlive it. The recording may be NULL. Returns NULL if the arena is out
 * of memory. */
bl_format_chooser *bl_format_chooser_create(bl_arena *arena, const bl_kernels *kernels,
                                            const bl_link *link, const float complex *recording,
                                            const bl_trace *trace, double frame_seconds);

/* The functions through which an ARQ uses it. */
bl_arq_chooser bl_format_chooser_for_arq(bl_format_chooser *chooser);

/* Adds what was chosen since the last call to the sums. */
void bl_format_chooser_add_choices(bl_format_chooser *chooser, bl_choices_made *sums);
