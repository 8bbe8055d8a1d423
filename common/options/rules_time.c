#include "options/rules.h"

#include "options/conflicts.h"
#include "options/table.h"

#include <math.h>

/* A live link checks the rate itself, since it needs one for its clock in any case. */
static bool resolve_sample_rate(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_link *link = &config->link;
    if (bl_link_moves(link) && !link->ofdm.size) {
        link->sample_rate = isnan(link->sample_rate) ? BL_DEFAULT_SAMPLE_RATE : link->sample_rate;
        return true;
    }
    const bl_setting *setting = bl_settings_find(settings, "sample-rate"),
                     *fading = bl_settings_find(settings, "fading");
    link->sample_rate = NAN;
    if (!setting || config->is_live || (fading && fading->is_swept))
        return true;
    bl_error_set(error, link->ofdm.size ? "OFDM's is --subcarriers times --subcarrier-spacing"
                                        : "this needs --fading moving");
    return bl_setting_blame(setting, error);
}

bool bl_resolve_time(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_link *link = &config->link;
    const bool has_doppler = !isnan(link->channel.doppler);
    if (bl_settings_find(settings, "fading") && bl_link_moves(link) && !has_doppler) {
        bl_error_set(error, "this needs --doppler");
        return bl_blame_either(settings, "fading", "fading", error);
    }
    link->motion =
        has_doppler && bl_settings_ask_for_motion(settings) ? BL_MOVING_FADING : BL_BLOCK_FADING;
    if (link->harq.transmissions && !link->harq.processes)
        link->harq.processes = BL_DEFAULT_PROCESSES;

    const bool is_paced = bl_link_is_paced(link) || (config->is_live && has_doppler);
    if (is_paced && has_doppler && isnan(link->csi.delay_seconds))
        link->csi.delay_seconds = 0;
    if (bl_channel_is_timed(&link->channel) && !bl_link_moves(link)) {
        bl_error_set(error,
                     "snapshots with an interval move from symbol to symbol; leave this out");
        return bl_blame_either(settings, "fading", "snapshot-interval", error);
    }
    const bool changes = has_doppler && (is_paced || bl_link_moves(link));
    if (bl_channel_fades(&link->channel) || bl_channel_is_timed(&link->channel) ||
        !(changes || link->csi.delay_seconds * link->channel.doppler > 0))
        return resolve_sample_rate(config, settings, error);
    const char *fault = changes ? "doppler" : "csi-delay";
    if (link->channel.recorded_paths)
        bl_error_set(error, "paths move only with --snapshot-interval");
    else
        bl_error_set(error, "this needs a rayleigh or rician channel, not %s",
                     bl_fading_names[link->channel.fading]);
    return bl_blame_either(settings, fault, fault, error);
}
