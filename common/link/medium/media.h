/* The media of all of a link's formats. A medium depends on the streams but not on the MCS, so a
 * link that adapts has one for each number of streams. */
#pragma once

#include "link/medium/medium.h"

typedef struct bl_media bl_media;

/* It copies the link. Returns NULL if the arena is out of memory. */
bl_media *bl_media_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link);

/* The medium that carries the frames of a choice that the link offers. */
bl_medium *bl_media_for(const bl_media *media, bl_choice choice);

/* A medium that draws the channel before the format is known. All of them would draw the same. */
bl_medium *bl_media_for_drawing(const bl_media *media);
