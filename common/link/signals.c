#include "link/signals.h"

bl_signals bl_signals_take(bl_arena *arena, const bl_frame_sizes *sizes, size_t frames)
{
    return (bl_signals){.h = BL_TAKE(arena, frames * sizes->channel, float complex),
                        .feedback = BL_TAKE(arena, frames * sizes->channel, float complex),
                        .weights = BL_TAKE(arena, frames, double),
                        .precoders = BL_TAKE(arena, frames * sizes->precoder, float complex),
                        .sent = BL_TAKE(arena, frames * sizes->sent, float complex),
                        .effective = BL_TAKE(arena, frames * sizes->effective, float complex),
                        .received = BL_TAKE(arena, frames * sizes->received, float complex)};
}

static float complex *after(float complex *array, size_t count)
{
    return array ? array + count : NULL;
}

bl_signals bl_signals_from(const bl_signals *signals, const bl_frame_sizes *sizes, size_t done)
{
    return (bl_signals){.h = after(signals->h, done * sizes->channel),
                        .feedback = after(signals->feedback, done * sizes->channel),
                        .weights = signals->weights ? signals->weights + done : NULL,
                        .precoders = after(signals->precoders, done * sizes->precoder),
                        .sent = after(signals->sent, done * sizes->sent),
                        .effective = after(signals->effective, done * sizes->effective),
                        .received = after(signals->received, done * sizes->received)};
}
