/* Revisions of the protocol. A worker says which one it has, and is given no link that it would
 * misread or refuse. Each revision has all that the earlier ones had. */
#pragma once

#include "link/link.h"

typedef enum {
    BL_FIRST_REVISION = 0,
    BL_JOINT_DETECTION_REVISION = 1,
    BL_LARGE_ARRAY_REVISION = 2,
    BL_LAZY_REVISION = 3, /* earlier receivers give the same counts, only more slowly */
    BL_OFDM_REVISION = 4, /* with pilots, and feedback of V */
    BL_LDPC_REVISION = 5, /* with BPSK and 1024-QAM */
    BL_MOVING_FADING_REVISION = 6,
    BL_INTERFERENCE_REVISION = 7, /* LLRs allow for paths beyond the prefix */
    BL_LARGE_FRAME_REVISION = 8,
    BL_RIVAL_REVISION = 9, /* loading, schemes with no feedback, and expectation propagation */
    BL_SLOT_REVISION = 10, /* with HARQ, moving fading, estimators, and rates below 1/5 */
    BL_ADAPTATION_REVISION = 11,
    BL_RAY_REVISION = 12, /* CDLs, and recorded paths */
    BL_REVISION = BL_RAY_REVISION,
} bl_revision;

/* The earliest revision whose workers treat the link as this one does. */
bl_revision bl_link_revision(const bl_link *link);
