/* Antenna samples as SigMF recordings, one for each antenna, with H beside them as .npy. */
#pragma once

#include "base/error.h"
#include "link/medium/medium.h"
#include "options/config.h"
#include "options/settings.h"

/* --capture and --capture-frames */
extern const bl_flag_table bl_capture_flags;

typedef struct bl_capture bl_capture;

/* Starts the capture that the settings ask for, or leaves *capture NULL if they ask for none. The
 * settings and the configuration must outlive it. Destroy it even if this fails. */
bool bl_capture_open(bl_capture **capture, const bl_settings *settings, const bl_config *config,
                     bl_error *error);

/* How many more frames the capture wants. */
int bl_capture_wants(const bl_capture *capture);

/* Records the h, sent and received of one block of frames. */
void bl_capture_add(bl_capture *capture, bl_batch batch, const bl_signals *signals);

/* Completes the capture's files. None of them appears before this. */
bool bl_capture_commit(bl_capture *capture, bl_error *error);

/* Frees the capture, and removes files that were not committed. It may be NULL. */
void bl_capture_destroy(bl_capture *capture);
