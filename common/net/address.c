#include "net/address.h"

#include "options/values.h"

#include <netdb.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>

void bl_address_set_port(bl_address *address, int port)
{
    address->port = port;
    snprintf(address->text, sizeof address->text, strchr(address->host, ':') ? "[%s]:%d" : "%s:%d",
             address->host, port);
}

bool bl_address_parse(bl_address *address, const char *text, int default_port, bl_error *error)
{
    static const char *const allowed =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_*";
    if (strncmp(text, "tcp://", 6) == 0)
        text += 6;
    const bool bracketed = *text == '[';
    const char *host = text + bracketed;
    const size_t length = strspn(host, bracketed ? "0123456789abcdefABCDEF:." : allowed);
    const char *rest = host + length + (bracketed && host[length] == ']');
    uint64_t port = (uint64_t)default_port;
    if (length >= sizeof address->host || (bracketed && rest[-1] != ']') ||
        (length && length == strspn(host, "0123456789")) ||
        (*rest &&
         (*rest != ':' || !bl_parse_count(rest + 1, 0, 65535 - BL_WORKER_PORT, &port, error))))
        return bl_fail(error,
                       "expected HOST or HOST:PORT, such as 127.0.0.1:%d, with a port up to %d",
                       default_port, 65535 - BL_WORKER_PORT);
    snprintf(address->host, sizeof address->host, "%.*s", (int)length, host);
    if (!length || strcmp(address->host, "*") == 0)
        snprintf(address->host, sizeof address->host, "%s", length ? "0.0.0.0" : "127.0.0.1");
    bl_address_set_port(address, (int)port);
    return true;
}

bool bl_address_is_any(const bl_address *address)
{
    return strcmp(address->host, "0.0.0.0") == 0 || strcmp(address->host, "::") == 0;
}

/* IPv4 if the host has such an address. Returns getaddrinfo's status. */
static int look_up(const bl_address *address, struct addrinfo **found)
{
    struct addrinfo hints = {.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
    char port[16];
    snprintf(port, sizeof port, "%d", address->port);
    if (!strchr(address->host, ':') && getaddrinfo(address->host, port, &hints, found) == 0)
        return 0;
    hints.ai_family = AF_INET6;
    return getaddrinfo(address->host, port, &hints, found);
}

bool bl_address_needs_ipv6(const bl_address *address)
{
    struct addrinfo *found;
    if (look_up(address, &found) != 0)
        return false;
    const bool six = found->ai_family == AF_INET6;
    freeaddrinfo(found);
    return six;
}

bool bl_address_resolve(bl_address *address, struct sockaddr_storage *resolved, bool *is_loopback,
                        bl_error *error)
{
    struct addrinfo *found;
    const int status = look_up(address, &found);
    if (status)
        return bl_fail(error, "cannot resolve the name %s (%s); is it spelt right?", address->host,
                       gai_strerror(status));
    const bool six = found->ai_family == AF_INET6;
    memcpy(resolved, found->ai_addr, found->ai_addrlen);
    getnameinfo(found->ai_addr, found->ai_addrlen, address->host, sizeof address->host, NULL, 0,
                NI_NUMERICHOST);
    freeaddrinfo(found);
    bl_address_set_port(address, address->port);
    *is_loopback = six ? strcmp(address->host, "::1") == 0 : strncmp(address->host, "127.", 4) == 0;
    return true;
}

bl_endpoint bl_address_endpoint(const bl_address *address, bl_port port)
{
    bl_address moved = *address;
    bl_endpoint endpoint;
    bl_address_set_port(&moved, address->port + (int)port);
    snprintf(endpoint.text, sizeof endpoint.text, "tcp://%s", moved.text);
    return endpoint;
}
