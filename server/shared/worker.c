#include "shared/worker.h"

#include "base/log.h"
#include "base/memory.h"
#include "net/connection.h"
#include "net/envelope.h"
#include "net/reactor.h"
#include "net/revision.h"
#include "shared/program.h"
#include "shared/thread_pool.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HELLO_MILLISECONDS = 500 };
static const double FIRST_PATIENCE = 3, IDLE_SECONDS = 5;

/* A thread's stages, kept while the batches are of one link. */
typedef struct {
    bl_arena arena;
    char *settings;
    bl_link link;
    bl_stage_cache *formats;
} cached_stage;

typedef struct queued_request queued_request;

typedef struct {
    const bl_role *role;
    const bl_kernels *kernels;
    bl_route route;
    bl_reactor reactor;
    int threads;
    bl_thread_pool *pool;
    bl_connection connection;
    char name[BL_MAX_NAME];
    cached_stage *stages; /* by thread */
    queued_request *requests;
    int request_count;
    uint64_t session; /* 0 while not attached */
    double heard_at, worked_at, ticked_at, patience;
    bl_error advice; /* as last logged; empty while attached */
} worker;

struct queued_request {
    bl_pool_item item;
    worker *worker;
    bl_request request;
    bool succeeded, forgotten;
    queued_request *next;
};

static int credit_of(const worker *w)
{
    return BL_MIN(2 * w->threads + 1, BL_MAX_CREDIT);
}

static void clear_stage(cached_stage *b)
{
    bl_arena_release(&b->arena);
    free(b->settings);
    *b = (cached_stage){0};
}

static char *join_settings(const Beamlink__Work *work)
{
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    if (stream)
        for (size_t i = 0; i < work->n_settings; i++)
            fprintf(stream, "%s\n%s\n", work->settings[i]->name, work->settings[i]->value);
    if (stream)
        fclose(stream);
    return text;
}

static bool prepare_stage(const worker *w, cached_stage *b, const Beamlink__Work *work,
                          bl_error *error)
{
    char *settings = join_settings(work);
    if (!settings)
        return bl_fail(error, "out of memory");
    if (b->formats && strcmp(settings, b->settings) == 0) {
        free(settings);
        return true;
    }
    clear_stage(b);
    b->settings = settings;
    bl_config config;
    if (!bl_config_from_wire(&config, work->settings, work->n_settings, error))
        return false;
    b->link = config.link;
    b->formats = bl_stage_cache_create(&b->arena, w->kernels, &b->link, w->role->create_stage);
    if (bl_memory_fits(&b->arena, 1, error))
        return true;
    clear_stage(b);
    return false;
}

static void perform(bl_pool_item *item)
{
    queued_request *d = (queued_request *)item;
    bl_request *a = &d->request;
    cached_stage *b = &d->worker->stages[item->thread_index];
    bl_choice choice;
    if (a->cancel || !prepare_stage(d->worker, b, a->work, &a->error) ||
        !bl_choice_from_wire(a->work, &b->link, &choice, &a->error))
        return;
    const bl_cached_stage chosen = bl_stage_cache_get(b->formats, choice);
    if (!chosen.stage) {
        bl_error_set(&a->error, "out of memory");
        return;
    }
    if (!bl_batch_from_wire(a->work, chosen.link, &a->batch, &a->error))
        return;
    const double start = bl_now();
    a->link = chosen.link;
    d->succeeded = d->worker->role->perform(chosen.stage, a);
    a->answer.seconds = bl_now() - start;
}

static void answer(bl_pool_item *item)
{
    queued_request *d = (queued_request *)item, **place = &d->worker->requests;
    worker *w = d->worker;
    bl_request *a = &d->request;
    const uint64_t ticket = a->message->envelope->ticket;
    if (!d->succeeded && !a->cancel)
        bl_log_sparingly("refused a batch: %s", a->error.text);
    if (!d->forgotten && d->succeeded)
        bl_message_send(w->connection.socket, NULL, BL_ENVELOPE(ticket, DONE, done, &a->answer),
                        zmq_msg_size(&a->samples) ? &a->samples : NULL);
    else if (!d->forgotten)
        bl_message_refuse(w->connection.socket, NULL, (bl_rejection){ticket, BL_CAUSE(FAILURE)},
                          a->cancel ? "cancelled" : a->error.text);

    while (*place != d)
        place = &(*place)->next;
    *place = d->next;
    w->request_count--;
    w->worked_at = bl_now();
    bl_message_free(a->message);
    zmq_msg_close(&a->samples);
    bl_arena_release(&a->arena);
    free(d);
}

/* Takes the message over if it returns true. */
static bool accept_work(worker *w, bl_message *message)
{
    /* Each run may use the whole credit, and forgotten work may still be winding down. */
    enum { MOST_OWNERS = 128 };
    queued_request *d = w->request_count < MOST_OWNERS * credit_of(w) ? calloc(1, sizeof *d) : NULL;
    if (!d) {
        bl_log_sparingly("refused a batch beyond our credit");
        bl_message_refuse(w->connection.socket, NULL, message->rejection,
                          "more work than the credit allows");
        return false;
    }
    d->item = (bl_pool_item){
        .work = perform, .done = answer, .owner = message->envelope->transmit->owner};
    d->worker = w;
    d->request.message = message;
    d->request.work = message->envelope->transmit;
    beamlink__done__init(&d->request.answer);
    zmq_msg_init(&d->request.samples);
    d->next = w->requests;
    w->requests = d;
    w->request_count++;
    bl_thread_pool_add(w->pool, &d->item);
    return true;
}

static void forget_work(worker *w)
{
    for (queued_request *d = w->requests; d; d = d->next) {
        d->forgotten = true;
        d->request.cancel = true;
    }
}

static void on_welcome(worker *w, const Beamlink__Welcome *welcome)
{
    w->patience = BL_MAX(welcome->patience, FIRST_PATIENCE);
    if (welcome->session == w->session)
        return;
    forget_work(w);
    w->session = welcome->session;
    w->advice.text[0] = 0;
    bl_log("attached to %s", w->route.address.text);
}

static void on_message(void *context)
{
    worker *w = context;
    bl_message *message = bl_message_receive(w->connection.socket, false);
    if (!message)
        return;
    const bl_envelope *e = message->envelope;
    const bool transmits = w->role->role == BL_ROLE(TRANSMITTER);
    w->heard_at = bl_now();
    if (!e) {
        bl_log_sparingly("refused a message: %s", message->problem.text);
        if (message->rejection.ticket)
            bl_message_refuse(w->connection.socket, NULL, message->rejection,
                              message->problem.text);
    } else if (e->body_case == (transmits ? BL_BODY(TRANSMIT) : BL_BODY(RECEIVE))) {
        if (accept_work(w, message))
            return;
    } else if (e->body_case == BL_BODY(WELCOME)) {
        on_welcome(w, e->welcome);
    } else if (e->body_case == BL_BODY(CANCEL)) {
        for (queued_request *d = w->requests; d; d = d->next)
            if (d->request.message->envelope->ticket == e->ticket)
                d->request.cancel = true;
    } else if (e->body_case == BL_BODY(REFUSAL)) {
        bl_log_sparingly("the channel daemon refuses: %s", e->refusal->text);
    } else {
        bl_log_sparingly("refused a message that is not for this kind of worker");
    }
    bl_message_free(message);
}

static void say_hello(worker *w)
{
    Beamlink__Hello hello = BEAMLINK__HELLO__INIT;
    hello.role = w->role->role;
    hello.name = w->name;
    hello.revision = BL_REVISION;
    hello.shares_time = true;
    hello.credit = (uint32_t)credit_of(w);
    const bool sent =
        bl_message_send(w->connection.socket, NULL, BL_ENVELOPE(0, HELLO, hello, &hello), NULL);
    /* Not connected yet: look again soon, so that a run need not wait for the next beat. */
    uv_timer_set_repeat(&w->reactor.timer, sent || *w->advice.text ? HELLO_MILLISECONDS : 20);
    uv_timer_again(&w->reactor.timer);
}

static void start_over(worker *w)
{
    bl_error advice;
    forget_work(w);
    bl_connection_restart(&w->connection, &advice);
    if (strcmp(advice.text, w->advice.text) != 0)
        bl_log_sparingly("no answer from %s, still trying: %s", w->route.address.text, advice.text);
    w->advice = advice;
    w->session = 0;
    w->heard_at = bl_now();
    w->patience = FIRST_PATIENCE;
}

static void clear_stages(worker *w)
{
    if (w->stages)
        for (int i = 0; i < BL_MOST_POOL_THREADS; i++)
            if (w->stages[i].settings)
                clear_stage(&w->stages[i]);
}

static void on_tick(void *context)
{
    worker *w = context;
    const double now = bl_now(), stalled = bl_stall_since(&w->ticked_at);
    w->heard_at = bl_connection_update(&w->connection) ? now : BL_MIN(w->heard_at + stalled, now);
    if (now - w->heard_at > w->patience)
        start_over(w);
    if (!w->requests && w->worked_at > 0 && now - w->worked_at > IDLE_SECONDS) {
        clear_stages(w);
        malloc_trim(0);
        w->worked_at = 0;
    }
    say_hello(w);
}

static void on_stop(void *context)
{
    worker *w = context;
    forget_work(w);
    bl_thread_pool_close(w->pool);
    bl_reactor_release(&w->reactor, w->connection.socket);
    bl_connection_close(&w->connection);
}

static int serve(const void *role, const bl_settings *settings, const bl_kernels *kernels,
                 int threads, bl_error *error)
{
    worker w = {.role = role,
                .kernels = kernels,
                .reactor = {.context = &w, .on_tick = on_tick, .on_stop = on_stop},
                .threads = threads,
                .heard_at = bl_now(),
                .patience = FIRST_PATIENCE};
    if (!bl_route_from_settings(&w.route, settings, error))
        return BL_BAD_INPUT;
    char host[64] = "";
    gethostname(host, sizeof host - 1);
    snprintf(w.name, sizeof w.name, "%s pid %d, %d x %s", host, getpid(), threads, kernels->name);
    w.stages = calloc(BL_MOST_POOL_THREADS, sizeof *w.stages);
    bool ok = (w.stages || bl_fail(error, "out of memory")) &&
              bl_reactor_open(&w.reactor, HELLO_MILLISECONDS, error) &&
              bl_connection_open(&w.connection, w.reactor.zmq, &w.route, BL_WORKER_PORT, error) &&
              bl_reactor_watch(&w.reactor, w.connection.socket, on_message) &&
              ((w.pool = bl_thread_pool_create(&w.reactor.loop, threads)) ||
               bl_fail(error, "cannot start a thread"));
    if (ok)
        bl_reactor_run(&w.reactor);
    ok &= bl_reactor_close(&w.reactor) || bl_fail(error, "the event loop did not close clean");
    clear_stages(&w);
    free(w.stages);
    return ok ? BL_DONE : BL_FAILED;
}

int bl_worker_main(const bl_role *role, int argc, char **argv)
{
    const bl_program program = {.name = role->program,
                                .summary = role->summary,
                                .flags = &bl_route_flags,
                                .context = role,
                                .serve = serve};
    return bl_program_main(&program, argc, argv);
}
