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
        bl_error_set(error, "give either a model or %s",
                     channel->recorded_paths ? "--paths" : "--channel-file");
    } else if (channel->snapshot_interval > 0 && !channel->recorded_paths) {
        bl_error_set(error, "this needs --paths");
        fault = "snapshot-interval";
    } else if (bl_channel_has_arrays(channel) &&
               (bl_channel_is_correlated(channel) || channel->correlation_level)) {
        bl_error_set(error, "a CDL's correlation follows from its angles and its arrays; leave "
                            "this out, or set --tx-spacing and --rx-spacing");
        fault = bl_correlation_option(channel);
    } else if (bl_channel_has_arrays(channel) && channel->fading == BL_RICIAN) {
        bl_error_set(error,
                     "of the CDLs, cdl-d and cdl-e have a line of sight, and none takes another");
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

static bool check_recorded_paths(const bl_channel_model *channel, double sample_rate,
                                 const bl_settings *settings, bl_error *error)
{
    const bl_multipath *m = &channel->multipath;
    const char *fault = m->profile ? "profile" : "taps";
    if (bl_settings_find(settings, fault)) {
        bl_error_set(error, "give either this or --paths, not both");
        return bl_blame_either(settings, fault, fault, error);
    }
    if (!m->taps || m->delays != m->taps || channel->recorded_subcarriers ||
        (channel->recorded_delays != 1 &&
         (size_t)channel->recorded_delays != bl_channel_entries(channel)))
        return bl_fail(error, "path-layout, path-powers and path-delays do not describe paths "
                              "between these antennas");
    const double longest = bl_multipath_longest_delay(m, sample_rate);
    return longest * sample_rate <= BL_MOST_RECORDED_DELAY ||
           bl_fail(error,
                   "--paths: the last path comes %.3g s, or %.4g samples, after the first, and the "
                   "limit is %d samples. The delays must be in seconds",
                   longest, longest * sample_rate, BL_MOST_RECORDED_DELAY);
}

bool bl_check_paths(const bl_channel_model *channel, double sample_rate,
                    const bl_settings *settings, bl_error *error)
{
    const bl_multipath *m = &channel->multipath;
    const char *fault = m->profile ? "profile" : "taps";
    if (channel->recorded_paths)
        return check_recorded_paths(channel, sample_rate, settings, error);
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
