/* Antenna samples as SigMF recordings, one for each antenna, with H beside them as .npy. */
#pragma once

#include "base/error.h"
#include "link/medium/medium.h"
#include "options/config.h"
#include "options/settings.h"

/* --capture and --capture-frames */
extern const bl_flag_table bl_capture_flags;

typedef struct bl_capture bl_capture;

/* Leaves *capture NULL if none is asked for. The settings and the configuration must outlive it.
 * Destroy it either way. */
bool bl_capture_open(bl_capture **capture, const bl_settings *settings, const bl_config *config,
                     bl_error *error);

/* How many more frames. */
int bl_capture_wants(const bl_capture *capture);

/* One block of frames: its h, sent and received. */
void bl_capture_add(bl_capture *capture, bl_batch batch, const bl_signals *signals);

/* No file appears before this. */
bool bl_capture_commit(bl_capture *capture, bl_error *error);
void bl_capture_destroy(bl_capture *capture);
