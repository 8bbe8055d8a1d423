/* The state directory: ID.json for each run, and ID.matrices while it replays a recording. */
#pragma once

#include "net/envelope.h"

/* Makes and locks the directory, and calls `visit` with the id of each run in it. */
bool bl_store_open(const char *directory, void (*visit)(const char *id, void *context),
                   void *context, bl_error *error);

bool bl_store_has(const char *directory, const char *id);
bool bl_store_save(const char *directory, const char *id, const char *report, bool is_running,
                   bl_error *error);
bool bl_store_save_matrices(const char *directory, const char *id, ProtobufCBinaryData matrices,
                            bl_error *error);

/* The caller frees what these read. */
char *bl_store_load(const char *directory, const char *id, bl_error *error);
bool bl_store_load_matrices(const char *directory, const char *id, ProtobufCBinaryData *matrices,
                            bl_error *error);
