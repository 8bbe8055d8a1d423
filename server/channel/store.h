/* The state directory: ID.json is a run's latest report, and ID.matrices its recorded channels.
 * Any thread may call these. */
#pragma once

#include "base/error.h"
#include "net/envelope.h"

#include <stdatomic.h>

/* Makes the directory if need be, and locks it. */
bool bl_store_open(const char *directory, bl_error *error);

typedef struct {
    char id[BL_MAX_RUN_ID + 1];
    double saved; /* Unix time */
} bl_stored_run;

/* The runs, newest first, for the caller to free. NULL if there are more than `most`, or after
 * `cancel`. It also removes what a kill has left of a save. */
bl_stored_run *bl_store_list(const char *directory, size_t most, const atomic_bool *cancel,
                             size_t *count);

bool bl_store_has(const char *directory, const char *id);

/* UNKNOWN if the file cannot be read. */
Beamlink__Report__State bl_store_state(const char *directory, const char *id);

/* The matrices go once the run has ended. */
bool bl_store_save(const char *directory, const char *id, const char *report, bool is_running,
                   bl_error *error);
bool bl_store_save_matrices(const char *directory, const char *id, ProtobufCBinaryData matrices,
                            bl_error *error);

/* The caller frees what these give. */
char *bl_store_load(const char *directory, const char *id, bl_error *error);
bool bl_store_load_matrices(const char *directory, const char *id, ProtobufCBinaryData *matrices,
                            bl_error *error);

void bl_store_remove(const char *directory, const char *id);
