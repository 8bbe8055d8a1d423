#include "options/rules.h"

#include "ofdm/slot.h"

#include <math.h>

/* A slot's range holds 3GPP's test channels, the longest of which ends at 2.6 us, and it shrinks
 * with the prefix above 30 kHz. Any other frame's holds half its prefix, as a prefix is chosen with
 * room to spare. Both start before the first path, since beams spread H V to both sides. */
void bl_default_estimator_delays(const bl_link *link, double delays[2])
{
    const bl_ofdm *ofdm = &link->ofdm;
    if (bl_format_is_slot(&link->format)) {
        const double shrinking = fmax(ofdm->spacing / 30e3, 1);
        delays[0] = -0.25e-6 / shrinking;
        delays[1] = 2.75e-6 / shrinking;
    } else {
        delays[1] = ofdm->size ? ofdm->prefix / bl_ofdm_sample_rate(ofdm) / 2 : 0;
        delays[0] = 0 - delays[1] / 2;
    }
}

bool bl_resolve_estimator(bl_link *link, const bl_settings *settings, bl_error *error)
{
    bl_estimation *estimation = &link->estimation;
    const bool is_slot = bl_format_is_slot(&link->format);
    const bl_setting *chosen = bl_settings_find(settings, "estimator"),
                     *delays = bl_settings_find(settings, "estimator-delays");
    if (!chosen)
        estimation->kind = is_slot ? BL_WIENER : BL_LEAST_SQUARES;
    if (!delays)
        bl_default_estimator_delays(link, estimation->delays);

    const bool estimates = !bl_link_tells_receiver(link, &link->format),
               smooths = estimates && estimation->kind == BL_WIENER && link->ofdm.size;
    const char *fault = "estimator";
    if (chosen && estimation->kind != BL_KNOWN && !link->format.pilots) {
        bl_error_set(
            error, "this needs --pilots or --prbs; without them the receiver is told the channel");
    } else if (delays && !smooths && !(chosen && chosen->is_swept)) {
        bl_error_set(error, "this needs --estimator wiener, and OFDM");
        fault = "estimator-delays";
    } else if (estimates && !isnan(link->csi.error_db)) {
        bl_error_set(error, "this is the error of a receiver that is told the channel, so it needs "
                            "--estimator known");
        fault = "csi-error";
    } else if (is_slot && estimates && link->feedback.group % BL_BLOCK_SUBCARRIERS) {
        bl_error_set(error,
                     "a slot's DM-RS needs one V for whole resource blocks, so give a multiple of "
                     "%d, or --estimator known",
                     BL_BLOCK_SUBCARRIERS);
        fault = "feedback-group";
    } else {
        estimation->kind = link->format.pilots ? estimation->kind : BL_LEAST_SQUARES;
        return true;
    }
    return bl_blame_either(settings, fault, fault, error);
}
