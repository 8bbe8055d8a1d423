#include "tunnel/format_chooser.h"

#include "link/medium/medium.h"

struct bl_format_chooser {
    bl_adapter *adapter;
    bl_medium *medium;
    bl_signals signals;
    bl_fading_source source;
    const bl_trace *trace;
    double frame_seconds;
    bl_choices_made made;
};

bl_format_chooser *bl_format_chooser_create(bl_arena *arena, const bl_kernels *kernels,
                                            const bl_link *link, const float complex *recording,
                                            const bl_trace *trace, double frame_seconds)
{
    const bl_framing framing = bl_link_framing(link);
    const bl_frame_sizes only_channels = {.channel = framing.sizes.channel};
    bl_format_chooser *chooser = BL_TAKE(arena, 1, bl_format_chooser);
    if (chooser)
        *chooser = (bl_format_chooser){.adapter = bl_adapter_create(arena, kernels, link),
                                       .medium = bl_medium_create(arena, kernels, &framing),
                                       .signals = bl_signals_take(arena, &only_channels, 1),
                                       .source = {.recording = recording},
                                       .trace = trace,
                                       .frame_seconds = frame_seconds};
    return arena->failed ? NULL : chooser;
}

static bl_decision choose(void *context, uint64_t time)
{
    bl_format_chooser *c = context;
    const bl_batch air = {.snr_db = bl_trace_at(c->trace, (double)time * c->frame_seconds),
                          .first_frame = time,
                          .frames = 1};
    bl_medium_draw(c->medium, c->source, air, &c->signals);
    const bl_decision decision = bl_adapter_choose(c->adapter, c->signals.feedback, air.snr_db);
    c->made.latest = decision.choice;
    c->made.count++;
    c->made.mcs_sum += decision.choice.mcs;
    c->made.streams_sum += decision.choice.streams;
    return decision;
}

static void learn(void *context, bl_decision decision, bool has_failed)
{
    const bl_format_chooser *c = context;
    bl_adapter_learn(c->adapter, decision, has_failed);
}

bl_arq_chooser bl_format_chooser_for_arq(bl_format_chooser *chooser)
{
    return (bl_arq_chooser){.context = chooser, .choose = choose, .learn = learn};
}

void bl_format_chooser_add_choices(bl_format_chooser *chooser, bl_choices_made *sums)
{
    sums->latest = chooser->made.latest;
    sums->count += chooser->made.count;
    sums->mcs_sum += chooser->made.mcs_sum;
    sums->streams_sum += chooser->made.streams_sum;
    chooser->made = (bl_choices_made){.latest = sums->latest};
}
