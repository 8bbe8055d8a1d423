#include "link/choices.h"

#include "base/error.h"
#include "link/reception.h"
#include "ofdm/slot.h"

#include <assert.h>

int bl_link_mcs_count(const bl_link *link)
{
    const bl_format *format = &link->format;
    return bl_format_is_slot(format) ? bl_mcs_count(format->slot.mcs_table) : BL_WIFI_MCS_COUNT;
}

/* The strongest streams stay. Where fewer than two of them are precoded, none is. */
static void keep_streams(bl_format *format, int streams)
{
    bl_grouping *g = &format->grouping;
    if (streams == g->streams)
        return;
    g->streams = streams;
    g->precoded &= (1u << streams) - 1;
    if (bl_grouping_size(g) < 2) {
        g->scheme = bl_scheme_has_feedback(g->scheme) ? BL_PLAIN : BL_MULTIPLEXING;
        g->precoded = 0;
        g->precoder = BL_VANDERMONDE;
    }
    if (format->power.rule == BL_GIVEN_POWERS)
        format->power.count = streams;
}

bool bl_link_offers_streams(const bl_link *link, int streams)
{
    bl_format format = link->format;
    const bl_grouping *g = &format.grouping;
    if (streams == g->streams)
        return true;
    if (streams < 1 || streams > g->streams || link->adaptation.kind != BL_ADAPT_ALL ||
        g->scheme == BL_ALAMOUTI)
        return false;
    keep_streams(&format, streams);
    if (bl_scheme_has_perfect_code(g->scheme) && !bl_perfect_exists(bl_grouping_size(g)))
        return false;
    if (g->precoder == BL_GIVEN_PRECODER && g->matrix_size != bl_grouping_size(g))
        return false;
    if (bl_format_is_slot(&format))
        return (BL_SLOT_SYMBOLS - format.slot.dmrs_symbols) % bl_grouping_uses(g) == 0;
    return format.pilots % streams == 0;
}

bool bl_link_offers(const bl_link *link, bl_choice choice)
{
    if (!bl_link_adapts(link))
        return choice.streams == 0 && choice.mcs == 0;
    return bl_link_offers_streams(link, choice.streams) && choice.mcs >= 0 &&
           choice.mcs < bl_link_mcs_count(link);
}

bl_choice bl_link_lowest_choice(const bl_link *link)
{
    bl_choice lowest = {.streams = 1};
    while (!bl_link_offers_streams(link, lowest.streams))
        lowest.streams++;
    return lowest;
}

static void take_wifi_mcs(bl_format *format, int index)
{
    static const bl_modulation by_half_bits[] = {BL_BPSK,  BL_4QAM,   BL_16QAM,
                                                 BL_64QAM, BL_256QAM, BL_1024QAM};
    const bl_wifi_mcs mcs = bl_wifi_mcs_at(index);
    const bl_modulation modulation = by_half_bits[mcs.symbol_bits / 2];
    for (int stream = 0; stream < BL_MAX_STREAMS; stream++)
        format->grouping.modulations[stream] = modulation;
    if (format->code.family == BL_LDPC) {
        format->code.ldpc.rate[0] = mcs.rate[0];
        format->code.ldpc.rate[1] = mcs.rate[1];
    } else {
        bl_convolutional_set_rate(&format->code.convolutional, mcs.rate[0]);
    }
}

/* Gives the frame the most whole bytes that its symbols hold once they are coded. */
static void fill_frame(bl_format *format, size_t subcarriers)
{
    const size_t room = format->data_symbols * subcarriers * (size_t)bl_format_use_bits(format);
    size_t fitting = 1, too_many = room / 8 + 1;
    while (too_many - fitting > 1) {
        const size_t bytes = (fitting + too_many) / 2;
        format->frame_bits = 8 * bytes;
        *(bl_format_code_sizes(format).sent <= room ? &fitting : &too_many) = bytes;
    }
    format->frame_bits = 8 * fitting;
}

/* Expectation propagation is for joint searches over QAM, which a lower format may not have. */
static void choose_detector(bl_link *link)
{
    const bl_format *format = &link->format;
    if (link->detection.method == BL_PROPAGATION &&
        (bl_search_for(link, format).symbols == 1 ||
         !bl_modulation_is_qam(format->grouping.modulations[0])))
        link->detection.method = BL_AUTO;
}

bl_link bl_link_with_choice(const bl_link *link, bl_choice choice)
{
    assert(bl_link_offers(link, choice));
    bl_link chosen = *link;
    bl_format *format = &chosen.format;
    if (!bl_link_adapts(link))
        return chosen;
    format->choice = choice;
    keep_streams(format, choice.streams);
    if (bl_format_is_slot(format)) {
        format->slot.mcs = choice.mcs;
        bl_format_fill_slot(format);
    } else {
        take_wifi_mcs(format, choice.mcs);
        fill_frame(format, bl_link_subcarriers(link));
    }
    choose_detector(&chosen);
    return chosen;
}

/* Whether the codewords of every format would fill so many symbols. */
static bool suits_all_codewords(const bl_link *link, size_t symbols)
{
    for (int streams = 1; streams <= BL_MAX_STREAMS; streams++) {
        bl_format format = link->format;
        if (!bl_link_offers_streams(link, streams))
            continue;
        keep_streams(&format, streams);
        if (symbols % (size_t)bl_grouping_uses(&format.grouping))
            return false;
    }
    return true;
}

/* The lowest scheme on one stream has one coded bit in each symbol of a subcarrier. */
static size_t symbols_for_least_bits(const bl_link *link)
{
    bl_format lowest = link->format;
    take_wifi_mcs(&lowest, 0);
    lowest.frame_bits = (link->adaptation.least_bits + 7) / 8 * 8;
    const size_t subcarriers = bl_link_subcarriers(link);
    size_t symbols = (bl_format_code_sizes(&lowest).sent + subcarriers - 1) / subcarriers;
    while (!suits_all_codewords(link, symbols))
        symbols++;
    return symbols;
}

void bl_link_take_largest_choice(bl_link *link)
{
    if (!bl_format_is_slot(&link->format)) {
        link->adaptation.least_bits = link->format.frame_bits;
        link->format.data_symbols = symbols_for_least_bits(link);
    }
    const bl_choice largest = {.streams = link->format.grouping.streams,
                               .mcs = bl_link_mcs_count(link) - 1};
    link->format = bl_link_with_choice(link, largest).format;
}

/* Only two sizes are not always those of the largest format: a short codeword has more segments,
 * and a low rate may have more to combine. */
bl_frame_sizes bl_link_largest_sizes(const bl_link *link)
{
    bl_frame_sizes largest = bl_link_sizes(link);
    if (!bl_link_adapts(link))
        return largest;
    for (int streams = 1; streams <= BL_MAX_STREAMS; streams++)
        for (int mcs = 0; mcs < bl_link_mcs_count(link); mcs++) {
            const bl_choice choice = {.streams = streams, .mcs = mcs};
            if (!bl_link_offers(link, choice))
                break;
            const bl_link chosen = bl_link_with_choice(link, choice);
            const bl_frame_sizes sizes = bl_link_sizes(&chosen);
            largest.effective = BL_MAX(largest.effective, sizes.effective);
            largest.soft = BL_MAX(largest.soft, sizes.soft);
        }
    return largest;
}
