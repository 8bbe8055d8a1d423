#include "net/access.h"

#include "options/arguments.h"

#include <zmq.h>

bool bl_access_read(bl_access *access, const bl_settings *settings, const char *option,
                    int default_port, bl_error *error)
{
    const char *text = bl_settings_text(settings, option);
    struct sockaddr_storage resolved;
    bool is_loopback, insecure = false;
    access->keys = bl_settings_text(settings, "keys");
    if (!bl_address_parse(&access->address, text ? text : "", default_port, error) ||
        !bl_address_resolve(&access->address, &resolved, &is_loopback, error))
        return bl_fail_in(error, "--%s '%s'", option, text);
    if (!bl_settings_switch(settings, "insecure", &insecure, error))
        return false;
    if (!is_loopback && !access->keys && !insecure)
        return bl_fail(error,
                       "--%s '%s' can be reached from other machines; give --keys DIR (see "
                       "`beamlink keygen`), or --insecure to let anyone in",
                       option, text);
    return !access->keys || bl_key_load_server(&access->key, access->keys, error);
}

void *bl_access_open_key_checks(void *context, bl_error *error)
{
    void *socket = zmq_socket(context, ZMQ_REP);
    if (socket && zmq_bind(socket, "inproc://zeromq.zap.01") == 0)
        return socket;
    bl_error_set(error, "cannot check keys: %s", zmq_strerror(zmq_errno()));
    zmq_close(socket);
    return NULL;
}
