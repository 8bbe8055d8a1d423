/* CURVE keys. A key directory holds server.key, and for each peer NAME.key and allowed/NAME.pub.
 * A .key file has the lines "public", "secret" and "server", each with a Z85 key after a space. */
#pragma once

#include "base/error.h"

enum { BL_KEY_TEXT = 41 };

typedef struct {
    char public_key[BL_KEY_TEXT], secret_key[BL_KEY_TEXT], server_key[BL_KEY_TEXT];
} bl_key;

/* Makes the directory, the server's key and this peer's key, where they are missing. A key that
 * exists is never replaced, nor allowed again. */
bool bl_keys_make(const char *directory, const char *name, bool *is_new, bl_error *error);

/* Reads a peer's key file. */
bool bl_key_load(bl_key *key, const char *path, bl_error *error);

/* Reads the server's key from a directory of keys. */
bool bl_key_load_server(bl_key *key, const char *directory, bl_error *error);

/* Answers one waiting request on a ZAP socket. The directory is read each time, so a key can be
 * added or withdrawn while the daemon runs. */
void bl_keys_answer(void *zap, const char *directory);
