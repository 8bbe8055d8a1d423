#include "channel/task.h"

#include "base/log.h"
#include "link/source.h"

#include <stdlib.h>
#include <string.h>

bl_task *bl_task_create(bl_course *course, bl_job *job, const bl_kernels *kernels)
{
    bl_task *task = job ? calloc(1, sizeof *task) : NULL;
    if (!task) {
        bl_job_destroy(job);
        return NULL;
    }
    task->job = job;
    task->kernels = kernels;
    if (bl_passage_init(&task->passage, course, job->batch, job->weights))
        return task;
    bl_task_destroy(task);
    return NULL;
}

void bl_task_destroy(bl_task *task)
{
    bl_passage_finish(&task->passage);
    bl_job_destroy(task->job);
    bl_message_free(task->carry);
    json_decref(task->glimpse);
    free(task);
}

size_t bl_task_bytes(const bl_task *task)
{
    const bl_frame_sizes sizes = bl_link_sizes(&task->passage.course->link);
    return (size_t)task->passage.batch.frames * BL_MAX(sizes.sent, sizes.received) *
           sizeof(float complex);
}

void bl_task_compute(bl_chore *chore)
{
    bl_task *task = (bl_task *)chore;
    const double start = bl_now();
    task->succeeded = true;
    if (task->job->pilot)
        task->succeeded = bl_pilot_fit(task->job->pilot) || bl_fail(&task->error, "out of memory");
    else if (task->step == BL_DRAWING)
        bl_passage_draw(&task->passage, task->kernels, task->job->law);
    else
        task->succeeded =
            bl_passage_fade(&task->passage, task->kernels, task->job->law, &task->error);
    task->job->seconds += bl_now() - start;
    if (task->step == BL_FADING && task->succeeded && task->wants_glimpse)
        task->glimpse = bl_passage_glimpse(&task->passage, task->kernels);
}

bool bl_task_send(bl_task *task, void *socket, const bl_worker *worker)
{
    bl_passage *passage = &task->passage;
    bl_course *course = passage->course;
    const bl_frame_sizes sizes = bl_link_sizes(&course->link);
    const size_t frames = (size_t)passage->batch.frames;
    Beamlink__Work work = BEAMLINK__WORK__INIT;
    work.n_settings = course->wire.count;
    work.settings = course->wire.pointers;
    work.snr_db = passage->batch.snr_db;
    work.first_frame = passage->batch.first_frame;
    work.frames = (uint32_t)frames;
    if (task->step == BL_TRANSMITTING) {
        work.matrices = bl_complex_bytes(passage->signals.feedback, frames * sizes.channel);
        if (task->carry)
            work.payload = task->carry->envelope->carry->work->payload;
        return bl_message_send(socket, &worker->hello->peer,
                               BL_ENVELOPE(task->ticket, TRANSMIT, transmit, &work), NULL);
    }
    work.matrices = bl_complex_bytes(passage->signals.effective, frames * sizes.effective);
    work.noise_variance = bl_link_noise(&course->link, work.snr_db);
    work.wants_decoded = task->carry != NULL;
    return bl_message_send(socket, &worker->hello->peer,
                           BL_ENVELOPE(task->ticket, RECEIVE, receive, &work), &passage->received);
}

/* For a receiver that cannot regenerate the sent bits. Spoils `decoded`. */
static bool count_errors(bl_task *task, uint8_t *decoded)
{
    const bl_link *link = &task->passage.course->link;
    const size_t length = bl_link_sizes(link).bytes;
    if (!bl_source_scramble(link, task->kernels, task->passage.batch, decoded))
        return false;
    for (int frame = 0; frame < task->passage.batch.frames; frame++, decoded += length) {
        decoded[length - 1] >>= 8 * length - link->frame_bits;
        task->job->errors[frame] = 0;
        for (size_t i = 0; i < length; i++)
            task->job->errors[frame] += (uint32_t)__builtin_popcount(decoded[i]);
    }
    return true;
}

bool bl_task_take_verdicts(bl_task *task, Beamlink__Done *done, bl_error *error)
{
    const bl_link *link = &task->passage.course->link;
    const size_t frames = (size_t)task->passage.batch.frames;
    if (!bl_check_verdicts(done, link, (int)frames, task->carry, error))
        return false;
    if (link->detection.counting)
        memcpy(task->job->multiplications, done->multiplications, frames * sizeof(uint64_t));
    if (done->n_errors == frames)
        memcpy(task->job->errors, done->errors, frames * sizeof(uint32_t));
    else if (!task->carry && !count_errors(task, done->decoded.data))
        return bl_fail(error, "out of memory");
    return true;
}

void bl_task_send_carried(bl_task *task, const Beamlink__Done *done, void *control)
{
    const bl_frame_sizes sizes = bl_link_sizes(&task->passage.course->link);
    const bl_signals *signals = &task->passage.signals;
    const size_t frames = (size_t)task->passage.batch.frames;
    Beamlink__Carried carried = BEAMLINK__CARRIED__INIT;
    zmq_msg_t part;
    zmq_msg_init(&part);
    carried.decoded = done->decoded;
    float complex *samples =
        task->carry->envelope->carry->capture
            ? bl_samples_allocate(&part, frames * (sizes.sent + sizes.received))
            : NULL;
    if (samples) {
        carried.channels = bl_complex_bytes(signals->h, frames * sizes.channel);
        memcpy(samples, signals->sent, frames * sizes.sent * sizeof *samples);
        memcpy(samples + frames * sizes.sent, signals->received,
               frames * sizes.received * sizeof *samples);
    }
    bl_message_send(control, &task->carry->peer,
                    BL_ENVELOPE(task->carry->envelope->ticket, CARRIED, carried, &carried),
                    samples ? &part : NULL);
    zmq_msg_close(&part);
}
