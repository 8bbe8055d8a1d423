#include "link/adaptation/adapter.h"

#include "link/adaptation/awgn_curves.h"
#include "link/adaptation/outer_loop.h"
#include "link/adaptation/predictor.h"

#include <assert.h>
#include <math.h>

typedef struct {
    size_t frame_bits;
    int symbol_bits;
    double information; /* that its bits need */
} demand;

struct bl_adapter {
    const bl_link *link;
    bl_predictor *predictors[BL_MAX_STREAMS + 1]; /* by streams; NULL for those not on offer */
    demand demands[BL_MAX_CHOICES];
    double margin_db; /* of the outer loop */
};

static demand demand_of(const bl_link *link)
{
    const bl_format *format = &link->format;
    const bool can_work = bl_code_is_decodable(&format->code, format->frame_bits);
    return (demand){.frame_bits = format->frame_bits,
                    .symbol_bits = bl_modulation_bits(format->grouping.modulations[0]),
                    .information =
                        can_work ? bl_needed_information(format, link->adaptation.bler) : INFINITY};
}

bl_adapter *bl_adapter_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    assert(bl_link_adapts(link));
    bl_adapter *adapter = BL_TAKE(arena, 1, bl_adapter);
    if (!adapter)
        return NULL;
    adapter->link = link;
    for (int streams = 1; streams <= BL_MAX_STREAMS; streams++) {
        if (!bl_link_offers_streams(link, streams))
            continue;
        for (int mcs = 0; mcs < bl_link_mcs_count(link); mcs++) {
            const bl_choice choice = {.streams = streams, .mcs = mcs};
            const bl_link chosen = bl_link_with_choice(link, choice);
            adapter->demands[bl_choice_index(choice)] = demand_of(&chosen);
            if (mcs == 0)
                adapter->predictors[streams] = bl_predictor_create(arena, kernels, &chosen);
        }
    }
    return arena->failed ? NULL : adapter;
}

void bl_adapter_restart(bl_adapter *adapter)
{
    adapter->margin_db = 0;
}

/* Replaces the best decision so far, if so many streams can carry more. */
static void try_streams(const bl_adapter *adapter, int streams, bl_decision *best)
{
    int symbol_bits = 0;
    double information = 0;
    for (int mcs = 0; mcs < bl_link_mcs_count(adapter->link); mcs++) {
        const bl_choice choice = {.streams = streams, .mcs = mcs};
        const demand *d = &adapter->demands[bl_choice_index(choice)];
        if (d->frame_bits <= best->frame_bits)
            continue;
        if (d->symbol_bits != symbol_bits) {
            symbol_bits = d->symbol_bits;
            information = bl_predictor_information(adapter->predictors[streams], symbol_bits);
        }
        if (information >= d->information)
            *best = (bl_decision){.choice = choice, .frame_bits = d->frame_bits};
    }
}

/* It has no bits if no format will do. */
static bl_decision best_at(const bl_adapter *adapter, const float complex *feedback, double snr_db,
                           double margin_db)
{
    bl_decision best = {0};
    for (int streams = 1; streams <= BL_MAX_STREAMS; streams++)
        if (adapter->predictors[streams]) {
            bl_predictor_look(adapter->predictors[streams], feedback, snr_db, margin_db);
            try_streams(adapter, streams, &best);
        }
    return best;
}

bl_decision bl_adapter_choose(bl_adapter *adapter, const float complex *feedback, double snr_db)
{
    const bl_decision best = best_at(adapter, feedback, snr_db, adapter->margin_db);
    if (best.frame_bits)
        return best;
    const bl_choice lowest = bl_link_lowest_choice(adapter->link);
    return (bl_decision){.choice = lowest,
                         .frame_bits = adapter->demands[bl_choice_index(lowest)].frame_bits,
                         .is_hopeless = !best_at(adapter, feedback, snr_db, 0).frame_bits};
}

/* No margin would have helped a hopeless frame. Learning from it would only keep the link slow long
 * after the fade. */
void bl_adapter_learn(bl_adapter *adapter, bl_decision decision, bool has_failed)
{
    if (!decision.is_hopeless)
        adapter->margin_db = bl_next_margin_db(adapter->link, adapter->margin_db, has_failed);
}
