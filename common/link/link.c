#include "link/link.h"

#include "base/error.h"
#include "channel/delay_line.h"
#include "fec/interleaver.h"

#include <math.h>

bl_frame_sizes bl_link_sizes(const bl_link *link)
{
    const size_t streams = (size_t)link->grouping.streams;
    const size_t nt = (size_t)link->channel.tx_antennas, nr = (size_t)link->channel.rx_antennas;
    const size_t span = (size_t)bl_grouping_slots(&link->grouping);
    const size_t codeword_bits = span * streams * (size_t)bl_modulation_bits(link->modulation);
    const size_t coded = bl_link_code_sizes(link).sent;
    const bl_ofdm *ofdm = &link->ofdm;
    const size_t used = ofdm->size ? (size_t)ofdm->used : 1;
    const size_t each = (coded + used * codeword_bits - 1) / (used * codeword_bits);
    const size_t symbols = (size_t)link->pilots + each * span;
    const size_t samples = symbols * (ofdm->size ? (size_t)(ofdm->size + ofdm->prefix) : 1);
    return (bl_frame_sizes){
        .bytes = (link->frame_bits + 7) / 8,
        .coded_bits = coded,
        .padded_bits = used * each * codeword_bits,
        .codewords = used * each,
        .slots = used * each * span,
        .subcarriers = used,
        .symbols = symbols,
        .samples = samples,
        .sent = samples * nt,
        .received = samples * nr,
        .channel = used * nr * nt,
        .precoder = used * nt * streams,
        .effective = link->pilots ? 0 : used * nr * streams,
    };
}

/* Matrices travel in the envelope, which has half the room that samples have. */
size_t bl_link_frame_bytes(const bl_link *link)
{
    const bl_frame_sizes sizes = bl_link_sizes(link);
    return BL_MAX(BL_MAX(sizes.sent, sizes.received), 2 * BL_MAX(sizes.channel, sizes.precoder)) *
           sizeof(float complex);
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
    const bl_feedback *f = &link->feedback;
    const bool fed_back = bl_feedback_correlation(c) == 1 && !c->csi_bits && !f->psi_bits &&
                          !f->codebook && f->group <= 1;
    return (fed_back || link->grouping.scheme == BL_OPEN_LOOP) && isnan(c->csi_error_db) &&
           !link->pilots;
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
    if (bl_link_allows_for_interference(link))
        return 7;
    if (bl_fading_moves(&link->channel))
        return 6;
    if (link->code.family == BL_LDPC || link->modulation >= BL_BPSK)
        return 5;
    if (link->ofdm.size || link->pilots || link->feedback.psi_bits || link->feedback.codebook)
        return 4;
    return antennas > 8 ? 2 : link->receiver == BL_ML;
}

double bl_link_noise(const bl_link *link, double snr_db)
{
    return link->grouping.streams / pow(10, snr_db / 10);
}

bool bl_link_allows_for_interference(const bl_link *link)
{
    return link->detection.llr_limit > 0 && bl_paths_exceed_prefix(&link->channel, &link->ofdm);
}

double bl_link_interference(const bl_link *link)
{
    if (!bl_link_allows_for_interference(link))
        return 0;
    bl_delay_line line;
    bl_delay_line_init(&line, &link->channel, &link->ofdm);
    return link->grouping.streams * line.interference;
}

double bl_link_receiver_noise(const bl_link *link, double interference, double snr_db)
{
    const double noise = bl_link_noise(link, snr_db) + interference;
    const double error_db = link->channel.csi_error_db;
    const double error = link->pilots      ? noise / link->pilots
                         : isnan(error_db) ? 0
                                           : pow(10, error_db / 10);
    return noise + (link->detection.llr_limit > 0 ? link->grouping.streams * error : 0);
}

uint32_t bl_link_place(const bl_frame_sizes *sizes, uint32_t bit)
{
    const size_t bits = sizes->padded_bits / sizes->codewords, codeword = bit / bits;
    const size_t each = sizes->codewords / sizes->subcarriers;
    return (uint32_t)((codeword % sizes->subcarriers * each + codeword / sizes->subcarriers) *
                          bits +
                      bit % bits);
}

const uint32_t *bl_link_places(const bl_link *link, bl_arena *arena)
{
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const size_t length = sizes.padded_bits;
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
    for (size_t i = 0; i < length && sizes.subcarriers > 1; i++)
        places[i] = bl_link_place(&sizes, places[i]);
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

size_t bl_link_chunk_slots(const bl_link *link)
{
    return BL_MAX(bl_link_chunk(link) * (size_t)bl_grouping_slots(&link->grouping),
                  (size_t)link->pilots);
}
