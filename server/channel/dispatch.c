#include "channel/dispatch.h"

#include "base/log.h"
#include "base/text.h"

/* A batch under suspicion goes to a worker alone, so that its strikes are its own. */
enum { SUSPECT_STRIKES = 2, FATAL_STRIKES = 6 };
/* Beyond this many bytes under way, only a batch for each step is let in. */
enum { MOST_BYTES = 24 << 20, STEPS = 4 };
static const double PING_SECONDS = 0.2, GLIMPSE_SECONDS = 0.5, CARRY_SECONDS = 15;

static void remove_task(bl_dispatch *d, bl_task *task)
{
    bl_task **place = &d->tasks;
    while (*place != task)
        place = &(*place)->next;
    *place = task->next;
    if (task->run)
        task->run->batches--;
    bl_task_destroy(task);
}

/* The task goes once nobody is working on it. */
static void disown(bl_dispatch *d, bl_task *task)
{
    if (task->run)
        task->run->batches--;
    task->run = NULL;
    bl_message_free(task->carry);
    task->carry = NULL;
    Beamlink__Empty empty = BEAMLINK__EMPTY__INIT;
    if (task->holder)
        bl_message_send(d->roster.socket, &task->holder->hello->peer,
                        BL_ENVELOPE(task->ticket, CANCEL, cancel, &empty), NULL);
}

void bl_dispatch_end(bl_dispatch *d, bl_run *run, Beamlink__Report__State state, const char *why)
{
    for (bl_task *task = d->tasks; task; task = task->next)
        if (task->run == run)
            disown(d, task);
    bl_runs_end(&d->runs, run, state, why);
}

static void fail(bl_dispatch *d, bl_task *task, const char *why)
{
    if (task->run) {
        bl_dispatch_end(d, task->run, BL_STATE(FAILED), why);
    } else if (task->carry) {
        bl_message_refuse(d->control, &task->carry->peer,
                          (bl_rejection){task->carry->envelope->ticket, BL_CAUSE(FAILURE)}, why);
        disown(d, task);
    }
}

static void strike(bl_dispatch *d, bl_task *task, const char *how)
{
    if (++task->strikes < FATAL_STRIKES)
        return;
    const bl_batch batch = task->passage.batch;
    bl_error why;
    bl_error_set(&why,
                 "the batch of %d frames from frame %llu at %g dB has failed on a %s %d times; "
                 "the last time: %s",
                 batch.frames, (unsigned long long)batch.first_frame, batch.snr_db,
                 bl_role_name(bl_task_role(task)), task->strikes, how);
    bl_text_make_printable(why.text); /* a worker's words go into JSON */
    fail(d, task, why.text);
}

static void take_back(bl_task *task)
{
    task->holder->held--;
    task->holder->held_bytes -= bl_task_bytes(task);
    task->holder->is_reserved = false;
    task->holder = NULL;
}

static void lose_worker(bl_dispatch *d, bl_worker *worker, const char *how)
{
    bl_log_sparingly("a %s %s, holding %d batches: %s", bl_role_name(bl_worker_role(worker)), how,
                     worker->held, bl_worker_name(worker));
    for (bl_task *task = d->tasks; task; task = task->next)
        if (task->holder == worker) {
            take_back(task);
            strike(d, task, "the worker died");
        }
    bl_roster_remove(&d->roster, worker);
}

static void complete(bl_dispatch *d, bl_task *task)
{
    bl_run *run = task->run;
    if (run) {
        run->batch_seconds = task->job->seconds;
        run->worked_at = bl_now();
        bl_run_charge(run);
        bl_schedule_return(run->schedule, task->job);
        task->job = NULL;
    }
    remove_task(d, task);
}

static void after_computing(bl_chore *chore)
{
    bl_task *task = (bl_task *)chore;
    bl_dispatch *d = task->owner;
    const bool faded = task->step == BL_FADING;
    task->step = faded && task->succeeded ? BL_RECEIVING : BL_TRANSMITTING;
    if (faded && !(task->succeeded && task->carry)) { /* only a capture needs what was sent */
        bl_message_free(task->passage.transmission);
        task->passage.transmission = NULL;
    }
    if (task->glimpse && task->run)
        bl_runs_publish_signal(&d->runs, task->run, json_incref(task->glimpse));
    if (faded && !task->succeeded) {
        bl_log_sparingly("refused a transmitter's answer: %s", task->error.text);
        strike(d, task, task->error.text);
    } else if (!task->succeeded) {
        fail(d, task, task->error.text);
    } else if (task->job->pilot) {
        complete(d, task);
    }
}

static void compute(bl_dispatch *d, bl_task *task)
{
    task->chore = (bl_chore){.work = bl_task_compute, .done = after_computing};
    bl_crew_add(&d->crew, &task->chore);
}

static bl_task *add_task(bl_dispatch *d, bl_course *course, bl_job *job)
{
    bl_task *task = bl_task_create(course, job, d->kernels), **end = &d->tasks;
    while (*end)
        end = &(*end)->next;
    if (task) {
        task->owner = d;
        *end = task;
    }
    return task;
}

bool bl_dispatch_carry(bl_dispatch *d, bl_course *course, bl_batch batch, bl_message *request)
{
    bl_task *task = add_task(d, course, bl_job_create(batch));
    if (!task)
        return false;
    task->carry = request;
    task->asked_at = bl_now();
    compute(d, task);
    return true;
}

/* Takes the message over if it returns true. */
static bool take_answer(bl_dispatch *d, bl_task *task, bl_message *message)
{
    const bl_envelope *e = message->envelope;
    bl_worker *worker = task->holder;
    take_back(task);
    if (!bl_task_is_wanted(task))
        return false;
    if (e && e->body_case != BL_BODY(DONE))
        bl_error_set(&message->problem, "%s",
                     e->body_case == BL_BODY(REFUSAL) ? e->refusal->text : "not an answer");
    if (!e || e->body_case != BL_BODY(DONE) ||
        (task->step == BL_RECEIVING && !bl_task_take_verdicts(task, e->done, &message->problem))) {
        bl_log_sparingly("a %s failed a batch: %s", bl_role_name(bl_worker_role(worker)),
                         message->problem.text);
        strike(d, task, message->problem.text);
        return false;
    }
    worker->frames_done += (uint64_t)task->passage.batch.frames;
    task->job->seconds += e->done->seconds;
    if (task->step == BL_RECEIVING) {
        if (task->carry)
            bl_task_send_carried(task, e->done, d->control);
        complete(d, task);
        return false;
    }
    if (task->run && bl_now() - task->run->glimpsed_at > GLIMPSE_SECONDS) {
        task->run->glimpsed_at = bl_now();
        task->wants_glimpse = true;
    }
    task->step = BL_FADING;
    task->passage.transmission = message;
    compute(d, task);
    return true;
}

void bl_dispatch_hear(bl_dispatch *d, bl_message *message)
{
    const bl_envelope *e = message->envelope;
    bl_worker *worker = bl_roster_find(&d->roster, &message->peer);
    bl_task *task = worker ? d->tasks : NULL;
    while (task && (task->holder != worker || task->ticket != message->rejection.ticket))
        task = task->next;
    if (worker)
        worker->heard_at = bl_now();
    if (task) {
        if (take_answer(d, task, message))
            return;
    } else if (!e) {
        bl_log_sparingly("refused a worker's message: %s", message->problem.text);
        bl_message_refuse(d->roster.socket, &message->peer, message->rejection,
                          message->problem.text);
    } else if (e->body_case != BL_BODY(HELLO)) {
        bl_log_sparingly("dropped a stale or unasked-for message on the workers' port");
    } else if (worker) {
        bl_roster_welcome(&d->roster, worker);
    } else {
        worker = bl_roster_admit(&d->roster, message, ++d->next_number);
        if (worker)
            bl_roster_welcome(&d->roster, worker);
        return;
    }
    bl_message_free(message);
}

/* The least loaded, and after a strike not the one that had it, if there is a choice. */
static bl_worker *choose_worker(const bl_dispatch *d, const bl_task *task, bool *any_can)
{
    bl_worker *best = NULL, *last = NULL;
    *any_can = false;
    for (bl_worker *w = d->roster.workers; w; w = w->next) {
        if (!bl_worker_can_do(w, bl_task_role(task), task->passage.course))
            continue;
        const int room = task->strikes >= SUSPECT_STRIKES ? 1 : bl_worker_credit(w);
        const bool is_free = w->held < room && !w->is_reserved;
        if (task->strikes && w->session == task->last_session) {
            last = is_free ? w : NULL;
            continue;
        }
        *any_can = true;
        if (is_free &&
            (!best || w->held * bl_worker_credit(best) < best->held * bl_worker_credit(w)))
            best = w;
    }
    return *any_can ? best : last;
}

static void hand_out(bl_dispatch *d)
{
    bool draining[2] = {false}; /* a suspect is waiting for an idle worker of this role */
    for (bl_task *task = d->tasks; task; task = task->next) {
        const bool receiving = task->step == BL_RECEIVING,
                   suspect = task->strikes >= SUSPECT_STRIKES;
        if (!bl_task_is_waiting(task) || !bl_task_is_wanted(task) || draining[receiving])
            continue;
        bool any_can;
        bl_worker *worker = choose_worker(d, task, &any_can);
        draining[receiving] = !worker && suspect && any_can;
        if (!worker)
            continue;
        const double patience = bl_worker_patience(worker);
        task->ticket = ++d->next_number;
        task->holder = worker;
        task->last_session = worker->session;
        worker->held++;
        worker->held_bytes += bl_task_bytes(task);
        worker->is_reserved = suspect;
        if (bl_worker_patience(worker) > patience)
            bl_roster_welcome(&d->roster, worker);
        if (!bl_task_send(task, d->roster.socket, worker)) {
            take_back(task);
            lose_worker(d, worker, "left");
        }
    }
}

/* Gives one more batch to the run that has had the least of the link's time. False if none can
 * use one. `passed` marks the runs that had nothing to give. */
static bool feed_one(bl_dispatch *d, int in_flight, bl_run **passed, int *passed_count)
{
    bl_run *neediest = NULL;
    int window = 0;
    for (bl_run *run = d->runs.runs; run; run = run->next) {
        const int credit =
            bl_run_is_running(run) ? bl_roster_credit(&d->roster, run->course, &run->lack) : 0;
        bool skipped = run->batches >= credit;
        for (int i = 0; i < *passed_count; i++)
            skipped |= passed[i] == run;
        window = BL_MAX(window, credit);
        /* Time spent waiting earns no claim on the link. */
        run->served = BL_MAX(run->served, d->fair_time - 0.05);
        if (!skipped && (!neediest || run->served < neediest->served))
            neediest = run;
    }
    if (!neediest || *passed_count == BL_MAX_RUNNING ||
        (in_flight >= window && (neediest->batches || neediest->served > d->fair_time)))
        return false;
    bl_job *job = bl_schedule_take(neediest->schedule);
    bl_task *task = job ? add_task(d, neediest->course, job) : NULL;
    if (task) {
        task->run = neediest;
        neediest->batches++;
        d->fair_time = neediest->served;
        neediest->served += BL_MAX(neediest->batch_seconds, 1e-4);
        compute(d, task);
    } else if (job) {
        bl_dispatch_end(d, neediest, BL_STATE(FAILED), "out of memory");
    } else {
        passed[(*passed_count)++] = neediest;
    }
    return true;
}

static void feed(bl_dispatch *d)
{
    bl_run *passed[BL_MAX_RUNNING];
    for (int passed_count = 0;;) {
        int in_flight = 0;
        size_t bytes = 0;
        for (const bl_task *task = d->tasks; task; task = task->next)
            if (task->run && !task->run->lack) {
                in_flight++;
                bytes += bl_task_bytes(task);
            }
        if ((bytes >= MOST_BYTES && in_flight >= STEPS) ||
            !feed_one(d, in_flight, passed, &passed_count))
            return;
    }
}

void bl_dispatch_advance(bl_dispatch *d)
{
    for (bl_run *run = d->runs.runs; run; run = run->next)
        if (bl_run_is_running(run) && bl_schedule_is_done(run->schedule))
            bl_dispatch_end(d, run, BL_STATE(FINISHED), NULL);
    for (bl_task *task = d->tasks, *next; task; task = next) {
        next = task->next;
        if (task->run && !bl_schedule_wants(task->run->schedule, task->job))
            disown(d, task);
        if (!bl_task_is_wanted(task) && bl_task_is_waiting(task))
            remove_task(d, task);
    }
    hand_out(d);
    feed(d);
}

void bl_dispatch_tick(bl_dispatch *d)
{
    const double now = bl_now();
    for (bl_worker *worker = d->roster.workers, *next; worker; worker = next) {
        next = worker->next;
        /* A send is how ZeroMQ tells of a closed connection, well before the silence would. */
        const double interval = worker->held ? PING_SECONDS : 1;
        if (now - worker->heard_at > bl_worker_patience(worker))
            lose_worker(d, worker, "fell silent");
        else if (now - worker->told_at > interval && !bl_roster_welcome(&d->roster, worker))
            lose_worker(d, worker, "left");
    }
    for (bl_task *task = d->tasks; task; task = task->next)
        if (task->carry && now - task->asked_at > CARRY_SECONDS)
            disown(d, task);
    for (bl_run *run = d->runs.runs; run; run = run->next)
        if (bl_run_is_running(run))
            bl_run_charge(run);
}

void bl_dispatch_close(bl_dispatch *d)
{
    while (d->tasks)
        remove_task(d, d->tasks);
    while (d->roster.workers)
        bl_roster_remove(&d->roster, d->roster.workers);
    bl_runs_close(&d->runs);
}
