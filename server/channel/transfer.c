#include "channel/transfer.h"

#include "base/log.h"
#include "channel/emulator.h"
#include "channel/snapshot.h"
#include "link/payload.h"
#include "net/envelope.h"

#include <stdlib.h>
#include <string.h>

static void begin_round(bl_transfer *t, const bl_link *link)
{
    t->round = bl_rounds_begin(t->rounds, bl_link_batch_frames(link, BL_MAX_BATCH_BYTES));
}

bl_transfer *bl_transfer_create(bl_shared_link *shared, bl_job *job, bool is_of_run,
                                const bl_kernels *kernels)
{
    bl_transfer *transfer = job ? calloc(1, sizeof *transfer) : NULL;
    if (!transfer) {
        bl_job_destroy(job);
        return NULL;
    }
    transfer->job = job;
    transfer->kernels = kernels;
    if (is_of_run && bl_link_has_rounds(&shared->link))
        transfer->rounds = bl_rounds_create(&job->arena, kernels, &shared->link);
    if (transfer->rounds) {
        bl_rounds_start(transfer->rounds, job->batch, bl_job_outcomes(job));
        begin_round(transfer, &shared->link);
    }
    const bl_batch batch = transfer->rounds ? transfer->round.transmission.air : job->batch;
    if (bl_batch_buffers_init(&transfer->buffers, shared, batch,
                              transfer->rounds ? NULL : job->weights) &&
        !job->arena.failed)
        return transfer;
    bl_transfer_destroy(transfer);
    return NULL;
}

bool bl_transfer_next_round(bl_transfer *transfer)
{
    bl_transfer *t = transfer;
    if (!t->rounds)
        return false;
    bl_shared_link *shared = t->buffers.shared;
    bl_rounds_end(t->rounds, &t->round);
    begin_round(t, &shared->link);
    if (t->round.transmission.air.frames == 0)
        return false;
    shared->references++;
    bl_batch_buffers_finish(&t->buffers);
    bl_batch_buffers_init(&t->buffers, shared, t->round.transmission.air, NULL);
    bl_shared_link_release(shared);
    json_decref(t->snapshot);
    t->snapshot = NULL;
    t->wants_snapshot = false;
    t->failures = 0;
    t->step = BL_DRAWING;
    return true;
}

void bl_transfer_destroy(bl_transfer *transfer)
{
    bl_batch_buffers_finish(&transfer->buffers);
    bl_job_destroy(transfer->job);
    bl_message_free(transfer->carry);
    json_decref(transfer->snapshot);
    free(transfer);
}

size_t bl_transfer_bytes(const bl_transfer *transfer)
{
    return (size_t)transfer->buffers.batch.frames *
           bl_link_frame_bytes(&transfer->buffers.shared->link);
}

static bool compute(bl_transfer *t)
{
    if (t->job->calibration)
        return bl_calibration_fit(t->job->calibration) || bl_fail(&t->error, "out of memory");
    if (t->buffers.arena.failed)
        return bl_fail(&t->error, "out of memory");
    const bl_media *media =
        bl_emulator_media(t->buffers.shared, t->item.thread_index, t->kernels, &t->error);
    if (!media)
        return false;
    if (t->step == BL_FADING)
        return bl_emulator_fade(&t->buffers, media, t->job->proposal, &t->error);
    bl_emulator_draw(&t->buffers, media, t->job->proposal);
    if (t->rounds) {
        bl_rounds_choose(t->rounds, &t->round, t->buffers.signals.feedback);
        t->buffers.link = bl_link_with_choice(&t->buffers.shared->link, t->round.choice);
    }
    return true;
}

void bl_transfer_compute(bl_pool_item *item)
{
    bl_transfer *transfer = (bl_transfer *)item;
    const double start = bl_now();
    transfer->succeeded = compute(transfer);
    transfer->job->seconds += bl_now() - start;
    if (transfer->step == BL_FADING && transfer->succeeded && transfer->wants_snapshot)
        transfer->snapshot = bl_snapshot_take(&transfer->buffers, transfer->kernels);
}

/* A round's attempts, or those that a client gave with its own batch. */
static void add_attempts(const bl_transfer *t, Beamlink__Work *work)
{
    const bool receives = t->step == BL_RECEIVING;
    if (t->carry) {
        const Beamlink__Work *own = t->carry->envelope->carry->work;
        work->versions = own->versions;
        work->combines = receives && own->combines;
        if (receives)
            work->soft = own->soft;
    } else if (t->rounds) {
        const bl_transmission *round = &t->round.transmission;
        const size_t bytes = work->frames * bl_link_sizes(&t->buffers.link).soft * sizeof(float);
        work->n_payload_numbers = work->frames;
        work->payload_numbers = (uint64_t *)round->payloads.numbers;
        if (!t->round.soft)
            return;
        work->versions =
            (ProtobufCBinaryData){.len = work->frames, .data = (uint8_t *)round->versions};
        work->combines = receives;
        if (receives && t->round.has_repeats)
            work->soft = (ProtobufCBinaryData){.len = bytes, .data = (uint8_t *)t->round.soft};
    }
}

bool bl_transfer_send(bl_transfer *transfer, uint64_t ticket, void *socket, const bl_peer *worker)
{
    bl_batch_buffers *buffers = &transfer->buffers;
    bl_shared_link *shared = buffers->shared;
    const bl_frame_sizes sizes = bl_link_sizes(&buffers->link);
    const size_t frames = (size_t)buffers->batch.frames;
    Beamlink__Work work = BEAMLINK__WORK__INIT;
    work.n_settings = shared->wire.count;
    work.settings = shared->wire.pointers;
    work.snr_db = buffers->batch.snr_db;
    work.first_frame = buffers->batch.first_frame;
    work.frames = (uint32_t)frames;
    work.owner = transfer->owner;
    work.streams = (uint32_t)buffers->link.format.choice.streams;
    work.mcs = (uint32_t)buffers->link.format.choice.mcs;
    add_attempts(transfer, &work);
    if (transfer->step == BL_TRANSMITTING) {
        work.matrices = bl_complex_bytes(buffers->signals.feedback, frames * sizes.channel);
        if (transfer->carry)
            work.payload = transfer->carry->envelope->carry->work->payload;
        return bl_message_send(socket, worker, BL_ENVELOPE(ticket, TRANSMIT, transmit, &work),
                               NULL);
    }
    work.matrices = bl_complex_bytes(buffers->signals.effective, frames * sizes.effective);
    work.noise_variance = bl_format_noise(&buffers->link.format, work.snr_db);
    work.wants_decoded = transfer->carry != NULL;
    return bl_message_send(socket, worker, BL_ENVELOPE(ticket, RECEIVE, receive, &work),
                           &buffers->received);
}

/* For a receiver that cannot regenerate the sent bits. Spoils `decoded`. */
static bool count_errors(bl_transfer *transfer, uint8_t *decoded)
{
    const bl_link *link = &transfer->buffers.link;
    const size_t length = bl_link_sizes(link).bytes;
    const bl_transmission sent = bl_first_transmission(link, transfer->buffers.batch, NULL);
    if (!bl_payload_scramble(transfer->kernels, &sent, decoded))
        return false;
    for (int frame = 0; frame < transfer->buffers.batch.frames; frame++, decoded += length) {
        decoded[length - 1] >>= 8 * length - link->format.frame_bits;
        transfer->job->errors[frame] = 0;
        for (size_t i = 0; i < length; i++)
            transfer->job->errors[frame] += (uint32_t)__builtin_popcount(decoded[i]);
    }
    return true;
}

static bool take_soft_buffers(bl_transfer *transfer, const Beamlink__Done *done, bl_error *error)
{
    const int frames = transfer->buffers.batch.frames;
    if (done->n_errors != (size_t)frames)
        return bl_fail(error, "with HARQ or adaptation, expected the errors of %d frames", frames);
    bool has_failure = false;
    for (int frame = 0; frame < frames; frame++)
        has_failure |= done->errors[frame] > 0;
    if (!has_failure || !transfer->round.soft)
        return true;
    if (!bl_check_soft(done->soft, &transfer->buffers.link, frames, error))
        return false;
    memcpy(transfer->round.soft, done->soft.data, done->soft.len);
    return true;
}

bool bl_transfer_take_results(bl_transfer *transfer, Beamlink__Done *done, bl_error *error)
{
    const bl_link *link = &transfer->buffers.link;
    const size_t frames = (size_t)transfer->buffers.batch.frames;
    if (!bl_check_frame_results(done, link, (int)frames, transfer->carry, error) ||
        (transfer->rounds && !take_soft_buffers(transfer, done, error)))
        return false;
    const bl_outcomes out =
        transfer->rounds ? transfer->round.results : bl_job_outcomes(transfer->job);
    if (link->detection.counting)
        memcpy(out.multiplications, done->multiplications, frames * sizeof(uint64_t));
    if (bl_format_code_sizes(&link->format).blocks)
        memcpy(out.iterations, done->iterations, frames * sizeof(uint32_t));
    if (done->n_errors == frames)
        memcpy(out.errors, done->errors, frames * sizeof(uint32_t));
    else if (!transfer->carry && !count_errors(transfer, done->decoded.data))
        return bl_fail(error, "out of memory");
    return true;
}

void bl_transfer_send_carried(bl_transfer *transfer, const Beamlink__Done *done, void *control)
{
    const bl_frame_sizes sizes = bl_link_sizes(&transfer->buffers.link);
    const bl_signals *signals = &transfer->buffers.signals;
    const size_t frames = (size_t)transfer->buffers.batch.frames;
    Beamlink__Carried carried = BEAMLINK__CARRIED__INIT;
    zmq_msg_t part;
    zmq_msg_init(&part);
    carried.decoded = done->decoded;
    carried.soft = done->soft;
    float complex *samples =
        transfer->carry->envelope->carry->capture
            ? bl_samples_allocate(&part, frames * (sizes.sent + sizes.received))
            : NULL;
    if (samples) {
        carried.channels = bl_complex_bytes(signals->h, frames * sizes.channel);
        memcpy(samples, signals->sent, frames * sizes.sent * sizeof *samples);
        memcpy(samples + frames * sizes.sent, signals->received,
               frames * sizes.received * sizeof *samples);
    }
    bl_message_send(control, &transfer->carry->peer,
                    BL_ENVELOPE(transfer->carry->envelope->ticket, CARRIED, carried, &carried),
                    samples ? &part : NULL);
    zmq_msg_close(&part);
}
