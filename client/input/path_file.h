/* The user's paths: the gains `a` and the delays `tau` of a .npz or a .mat file. */
#pragma once

#include "channel/model.h"
#include "input/channel_file.h"

typedef struct {
    bl_channel_model model;   /* its antennas, its recording's sizes, and its mean delay profile */
    float complex *snapshots; /* as channel/snapshots.h has them; free it even after a failure */
    char note[400];           /* how the file was read */
} bl_path_file;

/* Reads and checks the file. Of the reading, only the axes and the normalisation apply. */
bool bl_path_file_read(bl_path_file *file, const char *path, bl_channel_reading reading,
                       bl_error *error);
