/* How a link's frames go through a recorded channel. */
#pragma once

#include "channel/snapshots.h"
#include "link/batch.h"

/* The frames that go once through the recording, or 0 if the channel is none. */
uint64_t bl_link_pass_frames(const bl_link *link);

/* Rounds a number of frames up to whole passes over the recording, if the channel is one. */
double bl_whole_passes(const bl_link *link, double frames);

/* The recorded frames that a batch needs. They are none if the channel is no recording. */
bl_snapshot_range bl_batch_recorded_range(const bl_link *link, bl_batch batch);
