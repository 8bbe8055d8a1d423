/* beamlink-tx */
#include "base/error.h"
#include "link/transmitter/transmitter.h"
#include "net/envelope.h"
#include "shared/worker.h"

static void *create_stage(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    const bl_framing framing = bl_link_framing(link);
    return bl_transmitter_create(arena, kernels, &framing);
}

static bool transmit(void *stage, bl_request *a)
{
    const bl_frame_sizes sizes = bl_link_sizes(a->link);
    const size_t frames = (size_t)a->batch.frames;
    const ProtobufCBinaryData feedback = a->work->matrices;
    if (!bl_check_complex("the feedback", feedback.data, feedback.len, frames * sizes.channel,
                          &a->error))
        return false;
    float complex *precoders = BL_TAKE(&a->arena, frames * sizes.precoder, float complex);
    float complex *samples = bl_samples_allocate(&a->samples, frames * sizes.sent);
    if (!precoders || !samples)
        return bl_fail(&a->error, "out of memory");
    const bl_transmission transmission = bl_transmission_from_wire(a->work, a->link, a->batch);
    bl_transmitter_send(stage, &transmission, (const float complex *)feedback.data, precoders,
                        samples);
    a->answer.precoders = bl_complex_bytes(precoders, frames * sizes.precoder);
    return true;
}

int main(int argc, char **argv)
{
    static const bl_role transmitter = {"beamlink-tx",
                                        "The transmitter: encodes, maps and precodes frames for a "
                                        "channel daemon. It keeps no state,\n"
                                        "so any number may join or leave at any time.",
                                        BL_ROLE(TRANSMITTER), create_stage, transmit};
    return bl_worker_main(&transmitter, argc, argv);
}
