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

/* Whether the directory has a checkpoint of this run. */
bool bl_store_has(const char *directory, const char *id);

/* UNKNOWN if the file cannot be read. */
Beamlink__Report__State bl_store_state(const char *directory, const char *id);

/* Writes a run's checkpoint. If the run has ended, it also removes the run's recorded matrices. */
bool bl_store_save(const char *directory, const char *id, const char *report, bool is_running,
                   bl_error *error);

/* Writes a run's recorded matrices beside its checkpoint. */
bool bl_store_save_matrices(const char *directory, const char *id, ProtobufCBinaryData matrices,
                            bl_error *error);

/* Returns the text of a run's checkpoint, for the caller to free, or NULL on failure. */
char *bl_store_load(const char *directory, const char *id, bl_error *error);

/* Reads a run's recorded matrices. The caller frees their data. */
bool bl_store_load_matrices(const char *directory, const char *id, ProtobufCBinaryData *matrices,
                            bl_error *error);

/* Removes a run's files. */
void bl_store_remove(const char *directory, const char *id);
