/* How a link's receiver will treat a format. The options' checks, the warnings and the receiver
 * itself all ask here, so that they agree. */
#pragma once

#include "link/framing.h"

/* Whether the receiver searches all of a codeword's symbols at once. */
bool bl_detects_jointly(const bl_link *link, const bl_format *format);

/* The link's way of detecting, with what the format's decoder needs of it filled in. */
bl_detection bl_detection_for(const bl_link *link, const bl_format *format);

/* Works out the groups of symbols as the receiver searches them. */
void bl_receiver_layout(const bl_link *link, const bl_format *format, bl_layout *layout);

/* The search of the largest group. */
typedef struct {
    bl_method method;
    int symbols;
    bool splits, is_lazy;
    double size;   /* candidates, in the worst case */
    double leaves; /* that an exhaustive search would visit */
} bl_search_profile;

/* Describes the search that the receiver will make for this format. */
bl_search_profile bl_search_for(const bl_link *link, const bl_format *format);

/* Whether the receiver adds the interference from paths beyond the cyclic prefix to N0. It does so
 * for a decoder that relies on the scale of its LLRs. */
bool bl_allows_for_interference(const bl_link *link, const bl_format *format);

/* The mean power that the receiver adds to N0 for that interference, at one antenna, or 0. This is
 * too slow to work out for every batch. */
double bl_interference_allowance(const bl_link *link, const bl_format *format);

/* When the first path arrives, as the receiver's synchronisation would find. The delay line is a
 * few samples late, and that is part of H. This is too slow to work out for every batch. */
double bl_first_path_seconds(const bl_link *link);

/* The share of the power of H V that changes abruptly from one subcarrier to the next, because each
 * has a V of its own. An estimator cannot smooth that part. */
double bl_rough_share(const bl_link *link, const bl_format *format);

/* The variance of an entry of H around its mean over one codeword, where the fading moves. The
 * receiver takes that mean for the whole codeword, so the rest acts as noise. */
double bl_codeword_change(const bl_framing *framing, size_t segment);
