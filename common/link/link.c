#include "link/link.h"

#include "base/error.h"
#include "fec/interleaver.h"

#include <math.h>
#include <string.h>

bl_frame_sizes bl_link_sizes(const bl_link *link)
{
    const size_t streams = (size_t)link->grouping.streams;
    const size_t nt = (size_t)link->channel.tx_antennas, nr = (size_t)link->channel.rx_antennas;
    const size_t span = (size_t)bl_grouping_slots(&link->grouping);
    const size_t codeword_bits = span * streams * (size_t)bl_modulation_bits(link->modulation);
    const size_t coded = bl_link_code_sizes(link).sent;
    const size_t codewords = (coded + codeword_bits - 1) / codeword_bits;
    return (bl_frame_sizes){
        .bytes = (link->frame_bits + 7) / 8,
        .coded_bits = coded,
        .padded_bits = codewords * codeword_bits,
        .codewords = codewords,
        .slots = codewords * span,
        .sent = codewords * span * nt,
        .received = codewords * span * nr,
        .channel = nr * nt,
        .precoder = nt * streams,
        .effective = nr * streams,
    };
}

/* Matrices travel in the envelope, which has half the room that samples have. */
size_t bl_link_frame_bytes(const bl_link *link)
{
    const bl_frame_sizes sizes = bl_link_sizes(link);
    return BL_MAX(BL_MAX(sizes.sent, sizes.received), 2 * sizes.channel) * sizeof(float complex);
}

int bl_link_batch_frames(const bl_link *link, size_t bytes)
{
    const size_t fit = bytes / bl_link_frame_bytes(link);
    return (int)(fit < BL_LANES ? BL_MAX(fit, 1)
                                : BL_MIN(fit - fit % BL_LANES, BL_MAX_BATCH_FRAMES));
}

double bl_link_efficiency(const bl_link *link)
{
    return link->grouping.streams * bl_modulation_bits(link->modulation) *
           bl_link_code_sizes(link).rate;
}

bool bl_link_has_perfect_csi(const bl_link *link)
{
    const bl_channel_model *c = &link->channel;
    const bool fed_back = bl_feedback_correlation(c) == 1 && !c->csi_bits;
    return (fed_back || link->grouping.scheme == BL_OPEN_LOOP) && isnan(c->csi_error_db);
}

void bl_link_receiver_layout(const bl_link *link, bl_layout *layout)
{
    bl_layout_init(layout, &link->grouping, link->modulation);
    if (bl_link_detects_jointly(link))
        bl_layout_join(layout);
}

unsigned bl_link_revision(const bl_link *link)
{
    const int antennas = BL_MAX(link->channel.tx_antennas, link->channel.rx_antennas);
    return antennas > 8 ? 2 : link->receiver == BL_ML;
}

double bl_link_noise(const bl_link *link, double snr_db)
{
    return link->grouping.streams / pow(10, snr_db / 10);
}

const uint32_t *bl_link_places(const bl_link *link, bl_arena *arena)
{
    const size_t length = bl_link_sizes(link).padded_bits;
    const bl_grouping *grouping = &link->grouping;
    uint32_t *places = BL_TAKE(arena, length, uint32_t);
    if (!places)
        return NULL;
    if (!bl_code_is_soft(&link->code)) {
        for (size_t i = 0; i < length; i++)
            places[i] = (uint32_t)i;
    } else {
        const bool deal = bl_grouping_size(grouping) < grouping->streams;
        bl_interleaver_fill(places, length, link->interleaver_seed, deal ? grouping->streams : 1,
                            bl_modulation_bits(link->modulation));
    }
    return places;
}

const uint32_t *bl_link_sources(const bl_link *link, const uint32_t *places, bl_arena *arena)
{
    const size_t length = bl_link_sizes(link).padded_bits;
    const bl_code_sizes code = bl_link_code_sizes(link);
    uint32_t *in_order = BL_TAKE(arena, code.sent, uint32_t),
             *sources = BL_TAKE(arena, length, uint32_t);
    if (arena->failed)
        return NULL;
    bl_codec_of(&link->code)->list_sent(&link->code, link->frame_bits, in_order);
    for (size_t i = 0; i < length; i++)
        sources[places[i]] = i < code.sent ? in_order[i] : (uint32_t)(code.encoded + i - code.sent);
    return sources;
}

size_t bl_link_chunk(const bl_link *link)
{
    enum { CELLS = 48 };
    const int antennas = BL_MAX(link->channel.tx_antennas, link->channel.rx_antennas);
    const size_t codewords = CELLS / (size_t)(antennas * bl_grouping_slots(&link->grouping));
    return BL_MAX(codewords, 4);
}

void bl_matrices_to_lanes(const float complex *matrices, size_t entries, int frames, bl_lanes *out)
{
    if (frames < BL_LANES)
        memset(out, 0, entries * sizeof *out);
    for (int frame = 0; frame < frames; frame++)
        for (size_t i = 0; i < entries; i++, matrices++) {
            out[i].re.lane[frame] = crealf(*matrices);
            out[i].im.lane[frame] = cimagf(*matrices);
        }
}
