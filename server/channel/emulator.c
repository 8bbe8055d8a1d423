#include "channel/emulator.h"

#include "base/error.h"
#include "base/memory.h"
#include "link/analysis.h"
#include "link/choices.h"
#include "link/reception.h"
#include "options/settings.h"

#include <stdlib.h>
#include <string.h>

bl_shared_link *bl_shared_link_create(const bl_config *config, ProtobufCBinaryData recording,
                                      bl_error *error)
{
    bl_shared_link *shared = calloc(1, sizeof *shared);
    if (!shared) {
        bl_error_set(error, "out of memory");
        return NULL;
    }
    shared->references = 1;
    shared->link = config->link;
    shared->largest = bl_link_largest_sizes(&config->link);
    shared->is_lazy = bl_search_for(&config->link, &config->link.format).is_lazy;
    if (recording.len && (shared->recording = malloc(recording.len)))
        memcpy(shared->recording, recording.data, recording.len);
    if ((shared->recording || !recording.len || bl_fail(error, "out of memory")) &&
        bl_wire_settings_init(&shared->wire, config, true, error))
        return shared;
    bl_shared_link_release(shared);
    return NULL;
}

void bl_shared_link_release(bl_shared_link *shared)
{
    if (!shared || --shared->references)
        return;
    for (int i = 0; i < BL_MOST_POOL_THREADS; i++)
        bl_arena_release(&shared->threads[i].arena);
    bl_settings_free(&shared->wire.settings);
    free(shared->recording);
    free(shared);
}

bool bl_batch_buffers_init(bl_batch_buffers *buffers, bl_shared_link *shared, bl_batch batch,
                           double *weights)
{
    const bl_frame_sizes sizes = shared->largest;
    const size_t frames = (size_t)batch.frames;
    *buffers = (bl_batch_buffers){.shared = shared, .link = shared->link, .batch = batch};
    shared->references++;
    zmq_msg_init(&buffers->received);
    buffers->signals.h = BL_TAKE(&buffers->arena, frames * sizes.channel, float complex);
    buffers->signals.feedback = BL_TAKE(&buffers->arena, frames * sizes.channel, float complex);
    buffers->signals.effective = BL_TAKE(&buffers->arena, frames * sizes.effective, float complex);
    buffers->signals.weights = weights ? weights : BL_TAKE(&buffers->arena, frames, double);
    return !buffers->arena.failed;
}

void bl_batch_buffers_finish(bl_batch_buffers *buffers)
{
    bl_message_free(buffers->transmission);
    zmq_msg_close(&buffers->received);
    bl_arena_release(&buffers->arena);
    bl_shared_link_release(buffers->shared);
}

static bl_fading_source source_of(const bl_shared_link *shared, const bl_proposal *proposal)
{
    return (bl_fading_source){.proposal = proposal,
                              .recording = shared->recording,
                              .recording_start = shared->recording_start};
}

const bl_media *bl_emulator_media(bl_shared_link *shared, int thread_index,
                                  const bl_kernels *kernels, bl_error *error)
{
    bl_arena *arena = &shared->threads[thread_index].arena;
    bl_media **media = &shared->threads[thread_index].media;
    if (*media)
        return *media;
    *media = bl_media_create(arena, kernels, &shared->link);
    if (!bl_memory_fits(arena, 1, error)) {
        bl_arena_release(arena);
        *media = NULL;
    }
    return *media;
}

void bl_emulator_draw(bl_batch_buffers *buffers, const bl_media *media, const bl_proposal *proposal)
{
    bl_medium_draw(bl_media_for_drawing(media), source_of(buffers->shared, proposal),
                   buffers->batch, &buffers->signals);
}

bool bl_emulator_fade(bl_batch_buffers *buffers, const bl_media *media, const bl_proposal *proposal,
                      bl_error *error)
{
    const bl_link *link = &buffers->link;
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const size_t frames = (size_t)buffers->batch.frames;
    const ProtobufCBinaryData precoders = buffers->transmission->envelope->done->precoders;
    zmq_msg_t *sent = &buffers->transmission->samples;
    if (!bl_check_complex("the precoders", precoders.data, precoders.len, frames * sizes.precoder,
                          error) ||
        !bl_check_complex("the samples", zmq_msg_data(sent), zmq_msg_size(sent),
                          frames * sizes.sent, error))
        return false;
    bl_signals *signals = &buffers->signals;
    signals->precoders = (float complex *)precoders.data;
    signals->sent = zmq_msg_data(sent);
    signals->received = bl_samples_allocate(&buffers->received, frames * sizes.received);
    if (!signals->received)
        return bl_fail(error, "out of memory");
    bl_medium_carry(bl_media_for(media, link->format.choice), source_of(buffers->shared, proposal),
                    buffers->batch, signals);
    return true;
}
