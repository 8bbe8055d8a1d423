#include "options/rules.h"

#include "channel/delay_line.h"
#include "options/table.h"

#include <math.h>

const char *bl_correlation_option(const bl_channel_model *channel)
{
    if (channel->correlation_level)
        return "correlation";
    return channel->tx_correlation > 0 ? "tx-correlation" : "rx-correlation";
}

bool bl_resolve_channel(bl_channel_model *channel, const bl_settings *settings, bl_error *error)
{
    /* A choice is read before a later layer can drop it. */
    if (!bl_settings_find(settings, "profile")) {
        channel->multipath.profile = 0;
        channel->multipath.delay_spread = NAN;
    }
    if (!bl_settings_find(settings, "correlation"))
        channel->correlation_level = BL_NO_LEVEL;
    if (!channel->correlation_level)
        channel->base_station = BL_BASE_RECEIVES;
    if (!channel->multipath.taps)
        channel->multipath.delays = 0;
    if (channel->recorded_count && !bl_settings_find(settings, "channel"))
        channel->fading = BL_RECORDED;

    const char *fault = "channel";
    if ((channel->fading == BL_RECORDED) != (channel->recorded_count > 0)) {
        bl_error_set(error, "give either a model or --channel-file");
    } else if (channel->fading == BL_RICIAN && isnan(channel->k_factor_db)) {
        bl_error_set(error, "this needs --k-factor, in dB");
    } else if (channel->correlation_level &&
               (channel->tx_correlation > 0 || channel->rx_correlation > 0)) {
        bl_error_set(error, "give either this or --tx-correlation and --rx-correlation, not both");
        fault = "correlation";
    } else if (!bl_channel_fades(channel) && bl_channel_is_correlated(channel)) {
        bl_error_set(error, "this needs a rayleigh or rician channel, not %s",
                     bl_fading_names[channel->fading]);
        fault = bl_correlation_option(channel);
    } else {
        return true;
    }
    return bl_blame_either(settings, fault, fault, error);
}

bool bl_check_paths(const bl_channel_model *channel, double sample_rate,
                    const bl_settings *settings, bl_error *error)
{
    const bl_multipath *m = &channel->multipath;
    const char *fault = m->profile ? "profile" : "taps";
    if (!bl_multipath_is_given(m))
        return true;
    const double longest = bl_multipath_longest_delay(m, sample_rate);
    if (!bl_channel_fades(channel)) {
        bl_error_set(error, "this needs a rayleigh or rician channel, not %s",
                     bl_fading_names[channel->fading]);
    } else if (channel->fading == BL_RICIAN && bl_profile_has_line_of_sight(m->profile)) {
        bl_error_set(error, "this has its own line of sight; leave out --channel rician");
    } else if (bl_profile_needs_delay_spread(m->profile) && isnan(m->delay_spread)) {
        bl_error_set(error, "this needs --delay-spread, such as 100ns");
    } else if (m->delays && m->delays != m->taps) {
        bl_error_set(error, "there are %d delays for %d --taps", m->delays, m->taps);
        fault = "tap-delays";
    } else if (longest * sample_rate > BL_MOST_DELAY) {
        bl_error_set(error,
                     "the longest path is %.3g s, or %.3g samples, and the limit is %d samples. A "
                     "delay with no unit is in seconds; write 100ns or 2us",
                     longest, longest * sample_rate, BL_MOST_DELAY);
        return bl_blame_either(settings, m->delays ? "tap-delays" : "delay-spread", fault, error);
    } else {
        return true;
    }
    return bl_blame_either(settings, fault, fault, error);
}
