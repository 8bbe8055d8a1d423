#include "shared/worker.h"

#include "base/log.h"
#include "net/reactor.h"
#include "net/socket.h"
#include "shared/crew.h"
#include "shared/program.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HELLO_MILLISECONDS = 500 };
static const double FIRST_PATIENCE = 3, IDLE_SECONDS = 5;

/* A thread's stage, kept while the batches are of one link. */
typedef struct {
    bl_arena arena;
    char *settings;
    bl_link link;
    void *stage;
} bench;

typedef struct duty duty;

typedef struct {
    const bl_role *role;
    const bl_kernels *kernels;
    bl_route route;
    bl_reactor reactor;
    bl_crew crew;
    void *socket;
    char name[BL_MAX_NAME];
    bench *benches;
    duty *duties;
    int duty_count;
    uint64_t session; /* 0 while not attached */
    double heard_at, worked_at, patience;
    bool complained;
} worker;

struct duty {
    bl_chore chore;
    worker *worker;
    bl_assignment assignment;
    bool succeeded, forgotten;
    duty *next;
};

static int credit_of(const worker *w)
{
    return BL_MIN(2 * w->crew.size + 1, BL_MAX_CREDIT);
}

static void clear_bench(bench *b)
{
    bl_arena_release(&b->arena);
    free(b->settings);
    *b = (bench){0};
}

static char *join_settings(const Beamlink__Work *work)
{
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    for (size_t i = 0; stream && i < work->n_settings; i++)
        fprintf(stream, "%s\n%s\n", work->settings[i]->name, work->settings[i]->value);
    if (stream)
        fclose(stream);
    return text;
}

static bool set_bench(const worker *w, bench *b, const Beamlink__Work *work, bl_error *error)
{
    char *settings = join_settings(work);
    if (settings && b->stage && strcmp(settings, b->settings) == 0) {
        free(settings);
        return true;
    }
    clear_bench(b);
    b->settings = settings;
    bl_config config;
    if (!bl_config_from_wire(&config, work->settings, work->n_settings, error))
        return false;
    b->link = config.link;
    b->stage = settings ? w->role->create_stage(&b->arena, w->kernels, &b->link) : NULL;
    return b->stage || bl_fail(error, "out of memory");
}

static void perform(bl_chore *chore)
{
    duty *d = (duty *)chore;
    bl_assignment *a = &d->assignment;
    bench *b = &d->worker->benches[chore->seat];
    bl_error_set(&a->error, "cancelled");
    if (a->cancel || !set_bench(d->worker, b, a->work, &a->error) ||
        !bl_batch_from_wire(a->work, &b->link, &a->batch, &a->error))
        return;
    const double start = bl_now();
    a->link = &b->link;
    d->succeeded = d->worker->role->perform(b->stage, a);
    a->answer.seconds = bl_now() - start;
}

static void answer(bl_chore *chore)
{
    duty *d = (duty *)chore, **place = &d->worker->duties;
    worker *w = d->worker;
    bl_assignment *a = &d->assignment;
    const uint64_t ticket = a->message->envelope->ticket;
    if (!d->succeeded && !a->cancel)
        bl_log_sparingly("refused a batch: %s", a->error.text);
    if (!d->forgotten && d->succeeded)
        bl_message_send(w->socket, NULL, BL_ENVELOPE(ticket, DONE, done, &a->answer),
                        zmq_msg_size(&a->samples) ? &a->samples : NULL);
    else if (!d->forgotten)
        bl_message_refuse(w->socket, NULL, (bl_rejection){ticket, BL_CAUSE(FAILURE)},
                          a->error.text);

    while (*place != d)
        place = &(*place)->next;
    *place = d->next;
    w->duty_count--;
    w->worked_at = bl_now();
    bl_message_free(a->message);
    zmq_msg_close(&a->samples);
    bl_arena_release(&a->arena);
    free(d);
}

/* Takes the message over if it returns true. */
static bool accept_work(worker *w, bl_message *message)
{
    /* Forgotten work may still be winding down, so leave room beyond the credit. */
    duty *d = w->duty_count < 4 * credit_of(w) ? calloc(1, sizeof *d) : NULL;
    if (!d) {
        bl_log_sparingly("refused a batch beyond our credit");
        bl_message_refuse(w->socket, NULL, message->rejection, "more work than the credit allows");
        return false;
    }
    d->chore = (bl_chore){.work = perform, .done = answer};
    d->worker = w;
    d->assignment.message = message;
    d->assignment.work = message->envelope->transmit;
    beamlink__done__init(&d->assignment.answer);
    zmq_msg_init(&d->assignment.samples);
    d->next = w->duties;
    w->duties = d;
    w->duty_count++;
    bl_crew_add(&w->crew, &d->chore);
    return true;
}

static void forget_work(void *context)
{
    for (duty *d = ((worker *)context)->duties; d; d = d->next) {
        d->forgotten = true;
        d->assignment.cancel = true;
    }
}

static void on_welcome(worker *w, const Beamlink__Welcome *welcome)
{
    w->patience = BL_MAX(welcome->patience, FIRST_PATIENCE);
    if (welcome->session == w->session)
        return;
    forget_work(w);
    w->session = welcome->session;
    w->complained = false;
    bl_log("attached to %s", w->route.address.text);
}

static void on_message(void *context)
{
    worker *w = context;
    bl_message *message = bl_message_receive(w->socket, false);
    if (!message)
        return;
    const bl_envelope *e = message->envelope;
    const bool transmits = w->role->role == BL_ROLE(TRANSMITTER);
    w->heard_at = bl_now();
    if (!e) {
        bl_log_sparingly("refused a message: %s", message->problem.text);
        if (message->rejection.ticket)
            bl_message_refuse(w->socket, NULL, message->rejection, message->problem.text);
    } else if (e->body_case == (transmits ? BL_BODY(TRANSMIT) : BL_BODY(RECEIVE))) {
        if (accept_work(w, message))
            return;
    } else if (e->body_case == BL_BODY(WELCOME)) {
        on_welcome(w, e->welcome);
    } else if (e->body_case == BL_BODY(CANCEL)) {
        for (duty *d = w->duties; d; d = d->next)
            if (d->assignment.message->envelope->ticket == e->ticket)
                d->assignment.cancel = true;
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
    hello.credit = (uint32_t)credit_of(w);
    const bool sent = bl_message_send(w->socket, NULL, BL_ENVELOPE(0, HELLO, hello, &hello), NULL);
    /* Not connected yet: look again soon, so that a run need not wait for the next beat. */
    uv_timer_set_repeat(&w->reactor.timer, sent || w->complained ? HELLO_MILLISECONDS : 20);
    uv_timer_again(&w->reactor.timer);
}

static void on_tick(void *context)
{
    worker *w = context;
    const double now = bl_now();
    if (now - w->heard_at > w->patience) {
        if (!w->complained)
            bl_log("no answer from %s, still trying: %s", w->route.address.text,
                   bl_route_advice(&w->route));
        forget_work(w);
        bl_socket_reconnect(w->socket, &w->route, BL_WORKER_PORT);
        w->session = 0;
        w->complained = true;
        w->heard_at = now;
        w->patience = FIRST_PATIENCE;
    }
    if (!w->duties && w->benches[0].settings && now - w->worked_at > IDLE_SECONDS) {
        for (int seat = 0; seat < w->crew.size; seat++)
            clear_bench(&w->benches[seat]);
        malloc_trim(0);
    }
    say_hello(w);
}

static int serve(const void *role, const bl_settings *settings, const bl_kernels *kernels,
                 int threads, bl_error *error)
{
    worker w = {.role = role,
                .kernels = kernels,
                .reactor = {.context = &w, .on_tick = on_tick, .on_stop = forget_work},
                .heard_at = bl_now(),
                .patience = FIRST_PATIENCE};
    if (!bl_route_from_settings(&w.route, settings, error))
        return BL_BAD_INPUT;
    char host[64] = "";
    gethostname(host, sizeof host - 1);
    snprintf(w.name, sizeof w.name, "%s pid %d, %d x %s", host, getpid(), threads, kernels->name);
    w.benches = calloc((size_t)threads, sizeof *w.benches);
    bool ok = (w.benches || bl_fail(error, "out of memory")) &&
              bl_reactor_open(&w.reactor, HELLO_MILLISECONDS, error) &&
              (w.socket =
                   bl_socket_connect(w.reactor.zmq, ZMQ_DEALER, &w.route, BL_WORKER_PORT, error)) &&
              bl_reactor_watch(&w.reactor, w.socket, on_message);
    if (ok) {
        bl_crew_init(&w.crew, &w.reactor.loop, threads);
        bl_reactor_run(&w.reactor);
    }
    ok &= bl_reactor_close(&w.reactor) || bl_fail(error, "the event loop did not close clean");
    for (int seat = 0; seat < w.crew.size; seat++)
        clear_bench(&w.benches[seat]);
    free(w.benches);
    return ok ? BL_DONE : BL_FAILED;
}

int bl_worker_main(const bl_role *role, int argc, char **argv)
{
    const bl_program program = {role->program, role->summary, &bl_route_flags, role, serve};
    return bl_program_main(&program, argc, argv);
}
