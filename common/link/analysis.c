#include "link/analysis.h"

#include "base/error.h"
#include "channel/delay_line.h"
#include "link/drops.h"

#include <math.h>

bool bl_link_weight(const bl_link *link, size_t budget, bl_weight *weight)
{
    const int size = bl_grouping_size(&link->format.grouping);
    double complex generator[BL_MAX_STREAMS * BL_MAX_STREAMS] = {1};
    bl_constellation constellation;
    bl_constellation_init(&constellation, bl_grouping_modulation(&link->format.grouping));
    if (size)
        bl_grouping_generator(&link->format.grouping, generator);
    return bl_least_weight(generator, size ? size : 1, &constellation, budget, weight);
}

/* Whether some error stays off the `count` strongest subchannels. A precoded symbol is seen on the
 * strongest subchannel of its group. */
static bool can_avoid(const bl_link *link, int count)
{
    const bl_grouping *grouping = &link->format.grouping;
    unsigned avoided = (1u << count) - 1;
    if (avoided & grouping->precoded)
        avoided |= grouping->precoded;
    if (avoided == (1u << grouping->streams) - 1)
        return false;
    return bl_codec_of(&link->format.code)
        ->can_avoid(&link->format.code, grouping->streams, avoided);
}

/* With no feedback and no precoding. Without a code, multiplexing can err on one antenna alone. A
 * code may or may not spread an error over more, and a linear receiver's order depends on the rate.
 */
static int unprecoded_antenna_diversity(const bl_link *link, int nt, int nr)
{
    const bl_format *format = &link->format;
    if (!bl_code_is_decodable(&format->code, format->frame_bits))
        return 0;
    if (format->grouping.scheme == BL_ALAMOUTI)
        return nt * nr;
    if (format->grouping.streams == 1)
        return nr;
    return link->receiver == BL_ML && !bl_code_is_soft(&format->code) && nt > 1 ? nr : 0;
}

/* An error that stays off the d strongest subchannels has diversity (Nt - d)(Nr - d). Antennas that
 * are wholly correlated count as one. */
int bl_link_diversity(const bl_link *link)
{
    const bl_channel_model *c = &link->channel;
    const bool fades = bl_channel_fades(c);
    const int nt = c->tx_correlation == 1 ? 1 : c->tx_antennas;
    const int nr = c->rx_correlation == 1 ? 1 : c->rx_antennas;
    const bool nulls = link->detection.method == BL_ZERO_FORCING && link->format.grouping.precoded;
    const bool codes_across_paths =
        bl_multipath_is_given(&c->multipath) && bl_code_is_soft(&link->format.code);
    const bool approximates = link->detection.method == BL_PROPAGATION;
    if (!fades || approximates || bl_link_has_drops(link) ||
        !bl_link_has_perfect_csi(link, &link->format) || nulls || codes_across_paths ||
        bl_paths_exceed_prefix(&link->channel, &link->ofdm))
        return 0;
    if (link->format.power.rule == BL_WATERFILLING && link->format.grouping.streams > 1)
        return 0;
    if (link->format.grouping.scheme == BL_ALAMOUTI ||
        link->format.grouping.scheme == BL_MULTIPLEXING)
        return unprecoded_antenna_diversity(link, nt, nr);
    /* Whether an error can stay off the strongest subchannel may be up to the code. */
    const bool asks_code =
        bl_grouping_size(&link->format.grouping) < link->format.grouping.streams &&
        link->format.grouping.streams > 1;
    const bool is_dealt =
        !bl_grouping_is_mixed(&link->format.grouping) || !bl_code_is_soft(&link->format.code);
    if ((asks_code && !(is_dealt && bl_codec_of(&link->format.code)->can_avoid)) ||
        !bl_code_is_decodable(&link->format.code, link->format.frame_bits))
        return 0;
    int avoided = 0;
    while (can_avoid(link, avoided + 1))
        avoided++;
    return avoided < BL_MIN(nt, nr) ? (nt - avoided) * (nr - avoided) : 0;
}

double bl_link_capacity_snr_db(const bl_link *link)
{
    const int streams = link->format.grouping.streams;
    const double needed = exp2(bl_format_efficiency(&link->format) / streams) - 1;
    const double paths = link->channel.tx_antennas * link->channel.rx_antennas;
    const double edge = pow(sqrt(link->channel.tx_antennas) + sqrt(link->channel.rx_antennas), 2);
    const double per_stream =
        paths > BL_LARGE_ARRAY ? fmin(paths / streams, edge) : paths / streams;
    return 10 * log10(needed / ((link->channel.fading != BL_AWGN ? per_stream : 1.0) / streams));
}

bool bl_link_allows_importance(const bl_link *link)
{
    const bl_channel_model *channel = &link->channel;
    return bl_scheme_allows_importance(link->format.grouping.scheme) && !link->ofdm.size &&
           channel->fading == BL_RAYLEIGH && !bl_channel_is_correlated(channel) &&
           !bl_link_has_drops(link) &&
           BL_MIN(channel->tx_antennas, channel->rx_antennas) <= BL_MAX_STREAMS;
}
