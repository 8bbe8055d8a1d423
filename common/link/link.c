#include "link/link.h"

#include <math.h>

static bool has_exact_feedback(const bl_link *link)
{
    const bl_feedback *feedback = &link->feedback;
    return bl_link_feedback_correlation(link) == 1 && !link->csi.bits && !feedback->psi_bits &&
           !feedback->codebook && feedback->group <= 1;
}

bool bl_link_has_perfect_csi(const bl_link *link, const bl_format *format)
{
    const bool transmitter_knows =
        !bl_scheme_has_feedback(format->grouping.scheme) || has_exact_feedback(link);
    const bool receiver_knows = isnan(link->csi.error_db) && bl_link_tells_receiver(link, format);
    return transmitter_knows && receiver_knows;
}
