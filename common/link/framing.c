#include "link/framing.h"

#include "base/error.h"
#include "fec/gold.h"
#include "fec/interleaver.h"
#include "ofdm/slot.h"

#include <math.h>

static bl_frame_sizes sizes_of(const bl_framing *framing, size_t coded_bits)
{
    const bl_link *link = framing->link;
    const size_t streams = (size_t)framing->format->grouping.streams;
    const size_t nt = (size_t)link->channel.tx_antennas, nr = (size_t)link->channel.rx_antennas;
    const size_t used = bl_link_subcarriers(link), codewords = used * framing->subcarrier_codewords;
    const size_t symbols = bl_resource_map_length(&framing->map);
    const size_t samples = link->ofdm.size ? bl_ofdm_samples(&link->ofdm, symbols) : symbols;
    return (bl_frame_sizes){
        .bytes = (framing->format->frame_bits + 7) / 8,
        .coded_bits = coded_bits,
        .padded_bits = codewords * framing->codeword_bits,
        .codewords = codewords,
        .uses = codewords * framing->codeword_uses,
        .subcarriers = used,
        .symbols = symbols,
        .samples = samples,
        .sent = samples * nt,
        .received = samples * nr,
        .channel = used * nr * nt,
        .precoder = used * nt * streams,
        .effective = bl_link_tells_receiver(link, framing->format)
                         ? framing->segments * used * nr * streams
                         : 0,
    };
}

/* Once 32 frames no longer fit the second-level cache by far, and there are subcarriers enough to
 * fill the lanes, it is quicker to take a frame alone. That needs a decoder that can. */
static bool is_wide(const bl_framing *framing)
{
    enum { LEAST_SUBCARRIERS = 4 * BL_LANES, LEAST_VALUES = 1 << 15 };
    const bl_frame_sizes *sizes = &framing->sizes;
    if (bl_format_is_slot(framing->format))
        return true; /* its DM-RS and its decoder know no other way */
    if (!bl_codec_of(&framing->format->code)->decode_alone)
        return false;
    if (bl_link_adapts(framing->link))
        return framing->link->ofdm.size > 0; /* its frames come one at a time in any case */
    return sizes->subcarriers >= LEAST_SUBCARRIERS &&
           sizes->sent + sizes->received + sizes->channel >= LEAST_VALUES;
}

bl_framing bl_framing_with_lanes(bl_framing framing, bool holds_subcarriers)
{
    const size_t used = framing.sizes.subcarriers;
    framing.is_wide = holds_subcarriers;
    framing.tiles = holds_subcarriers ? (used + BL_LANES - 1) / BL_LANES : used;
    framing.rows = framing.tiles * framing.subcarrier_codewords * framing.codeword_bits;
    const size_t soft = bl_format_code_sizes(framing.format).soft;
    framing.sizes.soft = soft ? soft : bl_framing_place_count(&framing);
    return framing;
}

bl_framing bl_framing_of(const bl_link *link, const bl_format *format)
{
    /* With fewer codewords at a time, loading each matrix would cost more than using it. */
    enum { LEAST_CHUNK = 4 };
    bl_framing framing = {.link = link,
                          .format = format,
                          .codeword_bits = bl_format_codeword_bits(format),
                          .codeword_uses = (size_t)bl_grouping_uses(&format->grouping)};
    const size_t coded_bits = bl_format_code_sizes(format).sent;
    const size_t bits_across_band = bl_link_subcarriers(link) * framing.codeword_bits;
    const size_t antennas = (size_t)BL_MAX(link->channel.tx_antennas, link->channel.rx_antennas);
    framing.subcarrier_codewords = BL_MAX((coded_bits + bits_across_band - 1) / bits_across_band,
                                          format->data_symbols / framing.codeword_uses);
    framing.chunk = BL_MAX(BL_CACHED_VALUES / (antennas * framing.codeword_uses), LEAST_CHUNK);
    framing.map =
        bl_format_resource_map(format, framing.subcarrier_codewords * framing.codeword_uses);
    framing.segments = bl_link_moves(link) ? framing.subcarrier_codewords : 1;
    framing.segment_codewords = framing.subcarrier_codewords / framing.segments;
    framing.sizes = sizes_of(&framing, coded_bits);
    return bl_framing_with_lanes(framing, is_wide(&framing));
}

double bl_link_air_samples(const bl_link *link)
{
    /* A slot's mean length is that of 15 symbols without a prefix. */
    return bl_format_is_slot(&link->format) ? 15.0 * link->ofdm.size
                                            : (double)bl_link_sizes(link).samples;
}

double bl_link_peak_throughput(const bl_link *link)
{
    return (double)link->format.frame_bits / bl_link_air_samples(link);
}

double bl_framing_symbol_seconds(const bl_framing *framing)
{
    const bl_ofdm *ofdm = &framing->link->ofdm;
    if (bl_format_is_slot(framing->format))
        return 15 / ofdm->spacing / BL_SLOT_SYMBOLS;
    return ofdm->size ? (ofdm->size + ofdm->prefix) / bl_ofdm_sample_rate(ofdm)
                      : 1 / framing->link->sample_rate;
}

double bl_framing_segment_middle(const bl_framing *framing, size_t segment)
{
    double sum = 0;
    for (size_t use = 0; use < framing->codeword_uses; use++)
        sum += (double)bl_framing_segment_time(framing, segment, use);
    return sum / (double)framing->codeword_uses;
}

double bl_framing_correlation(const bl_framing *framing, double symbols)
{
    if (!bl_link_moves(framing->link))
        return 1;
    return bl_channel_correlation(&framing->link->channel,
                                  fabs(symbols) * bl_framing_symbol_seconds(framing));
}

const bl_pilots *bl_framing_pilots(const bl_framing *framing, bl_arena *arena)
{
    return bl_pilots_create(arena, (int)framing->map.symbols[BL_PILOTS],
                            framing->format->grouping.streams, (int)framing->sizes.subcarriers,
                            framing->is_wide);
}

uint32_t bl_framing_place(const bl_framing *framing, uint32_t bit)
{
    const uint32_t nr_bits = (uint32_t)framing->format->code.transport.symbol_bits;
    if (nr_bits)
        bit = bit - bit % nr_bits + bl_nr_bit_in_our_label(bit % nr_bits, nr_bits);
    const uint32_t bits = (uint32_t)framing->codeword_bits,
                   used = (uint32_t)framing->sizes.subcarriers;
    const uint32_t codeword = bit / bits, subcarrier = codeword % used, earlier = codeword / used;
    const uint32_t tile = framing->is_wide ? subcarrier / BL_LANES : subcarrier;
    const uint32_t row =
        (tile * (uint32_t)framing->subcarrier_codewords + earlier) * bits + bit % bits;
    return framing->is_wide ? row * BL_LANES + subcarrier % BL_LANES : row;
}

const uint32_t *bl_framing_places(const bl_framing *framing, bl_arena *arena)
{
    const bl_format *format = framing->format;
    const size_t length = framing->sizes.padded_bits;
    uint32_t *places = BL_TAKE(arena, length, uint32_t);
    if (!places)
        return NULL;
    if (bl_code_is_soft(&format->code) && !bl_format_is_slot(format)) {
        /* Streams that are not precoded together differ in strength, so they take bits in turn.
         * With different constellations they do not have as many, and the order is random over all.
         */
        const bl_grouping *g = &format->grouping;
        if (bl_grouping_size(g) < g->streams && !bl_grouping_is_mixed(g) &&
            g->scheme != BL_ALAMOUTI)
            bl_interleaver_fill(places, length, format->interleaver_seed, g->streams,
                                bl_modulation_bits(g->modulations[0]));
        else
            bl_interleaver_fill(places, length, format->interleaver_seed, 1, 1);
    } else {
        for (size_t i = 0; i < length; i++)
            places[i] = (uint32_t)i;
    }
    if (framing->sizes.subcarriers > 1)
        for (size_t i = 0; i < length; i++)
            places[i] = bl_framing_place(framing, places[i]);
    return places;
}

const uint32_t *bl_framing_sources(const bl_framing *framing, const uint32_t *places, int version,
                                   bl_arena *arena)
{
    const bl_format *format = framing->format;
    const size_t length = framing->sizes.padded_bits;
    const bl_code_sizes code = bl_format_code_sizes(format);
    uint32_t *in_order = BL_TAKE(arena, code.sent, uint32_t);
    uint32_t *sources = BL_TAKE(arena, bl_framing_place_count(framing), uint32_t);
    if (arena->failed)
        return NULL;
    bl_codec_of(&format->code)->list_sent(&format->code, format->frame_bits, version, in_order);
    for (size_t i = 0; i < length; i++)
        sources[places[i]] = i < code.sent ? in_order[i] : (uint32_t)(code.encoded + i - code.sent);
    return sources;
}

const uint8_t *bl_framing_flips(const bl_framing *framing, const uint32_t *places, bl_arena *arena)
{
    const size_t count = framing->sizes.coded_bits;
    uint8_t *sequence = BL_TAKE(arena, count, uint8_t);
    uint8_t *flips = BL_TAKE(arena, bl_framing_place_count(framing), uint8_t);
    if (arena->failed)
        return NULL;
    bl_gold_sequence((uint32_t)framing->format->slot.rnti << 15, count, sequence);
    for (size_t i = 0; i < count; i++)
        flips[places[i]] = !sequence[i];
    return flips;
}
