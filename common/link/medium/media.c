#include "link/medium/media.h"

#include "link/choices.h"

#include <assert.h>

/* By the streams of a choice, which are 0 if the link does not adapt. */
struct bl_media {
    bl_link links[BL_MAX_STREAMS + 1];
    bl_medium *media[BL_MAX_STREAMS + 1];
    bl_choice own;
};

bl_media *bl_media_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    bl_media *m = BL_TAKE(arena, 1, bl_media);
    if (!m)
        return NULL;
    m->own = link->format.choice;
    for (int streams = 0; streams <= BL_MAX_STREAMS; streams++) {
        const bl_choice choice = {.streams = streams};
        if (!bl_link_offers(link, choice))
            continue;
        m->links[streams] = bl_link_with_choice(link, choice);
        const bl_framing framing = bl_link_framing(&m->links[streams]);
        m->media[streams] = bl_medium_create(arena, kernels, &framing);
    }
    return arena->failed ? NULL : m;
}

bl_medium *bl_media_for(const bl_media *media, bl_choice choice)
{
    assert(media->media[choice.streams]);
    return media->media[choice.streams];
}

bl_medium *bl_media_for_drawing(const bl_media *media)
{
    return bl_media_for(media, media->own);
}
