/* The formats that link adaptation chooses among: each number of streams, with each modulation and
 * coding scheme (MCS) of NR's table or of Wi-Fi's. All take the same time on the air, so a higher
 * one carries more bits. */
#pragma once

#include "fec/mcs.h"
#include "link/framing.h"

enum { BL_MAX_CHOICES = BL_MAX_STREAMS * BL_MOST_MCS };

/* A choice's place in a table of all of them. */
static inline size_t bl_choice_index(bl_choice choice)
{
    return (size_t)(choice.streams - 1) * BL_MOST_MCS + (size_t)choice.mcs;
}

/* How many schemes the link's table has. */
int bl_link_mcs_count(const bl_link *link);

/* Whether the link may choose so many streams. A perfect code, a given precoder or the pilots may
 * rule a number out. */
bool bl_link_offers_streams(const bl_link *link, int streams);

/* Whether a choice is one of the link's. A link that does not adapt has only the one of zeros. */
bool bl_link_offers(const bl_link *link, bl_choice choice);

/* The lowest MCS on the fewest streams, of a link that adapts. */
bl_choice bl_link_lowest_choice(const bl_link *link);

/* The same link with the chosen format as its own, for the stages to be made from. It takes the
 * link that the options gave, and a choice that it offers. */
bl_link bl_link_with_choice(const bl_link *link, bl_choice choice);

/* Gives a link that adapts its largest format, once the options have been read. Outside a slot,
 * this also sets the length of all frames, from the format's frame_bits. */
void bl_link_take_largest_choice(bl_link *link);

/* The largest of each size among all of the link's formats. */
bl_frame_sizes bl_link_largest_sizes(const bl_link *link);
