/* Who may reach a socket that listens: only this machine, unless there are keys or the user says
 * so. */
#pragma once

#include "net/address.h"
#include "net/keys.h"
#include "options/settings.h"

typedef struct {
    bl_address address;
    const char *keys; /* their directory, or NULL for no encryption */
    bl_key key;       /* the server's, from there */
} bl_access;

/* Reads the address in the option of this name, with --keys and --insecure. It refuses an address
 * beyond loopback that has neither. */
bool bl_access_read(bl_access *access, const bl_settings *settings, const char *option,
                    int default_port, bl_error *error);

/* Returns the socket on which ZeroMQ asks whether a key is allowed, for bl_keys_answer, or NULL on
 * failure. */
void *bl_access_open_key_checks(void *context, bl_error *error);
