/* One direction of a tunnel: a thread that takes packets from one device, through the link, to the
 * other. Frame f is on the air from f frame times after the start, and the wall clock is held to
 * that. */
#pragma once

#include "session/arq.h"
#include "session/batch_sender.h"
#include "tunnel/format_chooser.h"

#include <uv.h>

typedef struct {
    uint64_t delivered, bytes;
    uint64_t lost;    /* on the air */
    uint64_t dropped; /* at a full queue */
    uint64_t refused; /* by a device that is down, after they had crossed the link */
    bl_arq_counts air;
    double delay_seconds; /* summed over the delivered packets */
    double added_seconds; /* the same, of what the emulation added to the link's own delay */
    double work_seconds;  /* that the emulation took */
    double lag_seconds;   /* the most that the emulation was behind the air */
    bl_choices_made choices;
} bl_packet_counts;

/* Fill in the first group, and leave it where it is. */
typedef struct {
    bl_config config;
    const float complex *recording;
    const bl_trace *trace;
    const char *from, *to;
    int input, output; /* their descriptors */
    double frame_seconds, start;
    int retries, queue;

    bl_backend backend;
    bl_batch_sender *sender;
    bl_arena arena;
    bl_format_chooser *chooser; /* if the link adapts */
    bl_arq *arq;
    uint8_t *frames, *decoded;
    uint64_t last_end; /* of the packets so far; the next must wait for that too */
    uv_thread_t thread;
    uv_mutex_t lock; /* guards the next two */
    bl_packet_counts traffic;
    double heard_at; /* when the thread last came round */
    bool has_lock, has_thread;
    atomic_bool stop, has_failed;
    bl_error error;
} bl_direction;

/* Sets up the direction's link. It also tries one frame, so that daemons that cannot carry it are
 * noticed. Close the direction even if this fails. */
bool bl_direction_open(bl_direction *direction, const bl_settings *settings, bl_error *error);

/* Starts the direction's thread. */
bool bl_direction_start(bl_direction *direction, bl_error *error);

/* Stops the thread, and frees all that the direction holds. */
void bl_direction_close(bl_direction *direction);

/* Returns what has become of the packets since the last call. */
bl_packet_counts bl_direction_take_traffic(bl_direction *direction);
