/* A glimpse of a batch's signals, for the live page. */
#pragma once

#include "channel/emulator.h"

#include <jansson.h>

/* After fading: the first frame's equalised points and gains, and some singular values. NULL if out
 * of memory. */
json_t *bl_snapshot_take(const bl_batch_buffers *buffers, const bl_kernels *kernels);
