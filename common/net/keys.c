#include "net/keys.h"

#include "base/file.h"
#include "base/log.h"
#include "net/envelope.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zmq.h>

enum { KEY_BYTES = 32 };

static bool find_line(const char *text, const char *word, char key[BL_KEY_TEXT])
{
    uint8_t decoded[KEY_BYTES];
    const size_t length = strlen(word);
    for (const char *line = text; *line; line += strcspn(line, "\n"), line += *line == '\n') {
        if (strncmp(line, word, length) != 0 || line[length] != ' ')
            continue;
        line += length + strspn(line + length, " ");
        snprintf(key, BL_KEY_TEXT, "%s", line);
        return strcspn(line, " \n") == BL_KEY_TEXT - 1 && zmq_z85_decode(decoded, key);
    }
    return false;
}

bool bl_key_load(bl_key *key, const char *path, bl_error *error)
{
    char *text = bl_file_read_text(path, error);
    if (!text)
        return false;
    const bool ok = find_line(text, "public", key->public_key) &&
                    find_line(text, "secret", key->secret_key) &&
                    find_line(text, "server", key->server_key);
    free(text);
    return ok || bl_fail(error, "%s is not a .key file from `beamlink keygen`", path);
}

bool bl_key_load_server(bl_key *key, const char *directory, bl_error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/server.key", directory);
    return bl_key_load(key, path, error);
}

/* A server's key when `server` is NULL. */
static bool make_key(const char *directory, const char *name, const bl_key *server, bool *is_new,
                     bl_error *error)
{
    char path[PATH_MAX], listing[PATH_MAX], text[4 * BL_KEY_TEXT];
    bl_key key;
    snprintf(path, sizeof path, "%s/%s.key", directory, name);
    snprintf(listing, sizeof listing, "%s/allowed/%s.pub", directory, name);
    *is_new = access(path, F_OK) != 0;
    if (!*is_new)
        return true;
    if (zmq_curve_keypair(key.public_key, key.secret_key) != 0)
        return bl_fail(error, "this libzmq was built without CURVE");
    const int first_line = snprintf(text, sizeof text, "public %s\n", key.public_key);
    snprintf(text + first_line, sizeof text - (size_t)first_line, "secret %s\nserver %s\n",
             key.secret_key, server ? server->public_key : key.public_key);
    return (!server || bl_file_replace(listing, text, (size_t)first_line, 0644, error)) &&
           bl_file_replace(path, text, strlen(text), 0600, error);
}

bool bl_keys_make(const char *directory, const char *name, bool *is_new, bl_error *error)
{
    char allowed[PATH_MAX];
    bl_key server;
    if (!bl_is_run_id(name) || strcmp(name, "server") == 0)
        return bl_fail(error,
                       "a key's name is 1 to %d letters, digits, - and _, and not 'server': '%s'",
                       BL_MAX_RUN_ID, name);
    snprintf(allowed, sizeof allowed, "%s/allowed", directory);
    return bl_make_directory(directory, 0700, error) && bl_make_directory(allowed, 0700, error) &&
           make_key(directory, "server", NULL, is_new, error) &&
           bl_key_load_server(&server, directory, error) &&
           make_key(directory, name, &server, is_new, error);
}

static bool is_allowed(const char *directory, const char *public_key)
{
    char path[PATH_MAX], listed[BL_KEY_TEXT];
    snprintf(path, sizeof path, "%s/allowed", directory);
    DIR *folder = opendir(path);
    bool found = false;
    while (folder && !found) {
        const struct dirent *entry = readdir(folder);
        if (!entry)
            break;
        const char *extension = strrchr(entry->d_name, '.');
        if (!extension || strcmp(extension, ".pub") != 0)
            continue;
        bl_error ignored;
        snprintf(path, sizeof path, "%s/allowed/%s", directory, entry->d_name);
        char *text = bl_file_read_text(path, &ignored);
        found = text && find_line(text, "public", listed) && strcmp(listed, public_key) == 0;
        free(text);
    }
    if (folder)
        closedir(folder);
    return found;
}

/* The frames are those of ZeroMQ's RFC 27. */
void bl_keys_answer(void *zap, const char *directory)
{
    enum { VERSION, REQUEST, DOMAIN, ADDRESS, IDENTITY, MECHANISM, CREDENTIAL, FRAMES };
    char frames[FRAMES][64] = {0}, public_key[BL_KEY_TEXT] = "";
    int sizes[FRAMES] = {0}, more = 1;
    size_t more_size = sizeof more;
    for (int i = 0; more; i = BL_MIN(i + 1, CREDENTIAL)) {
        sizes[i] = zmq_recv(zap, frames[i], sizeof frames[i] - 1, ZMQ_DONTWAIT);
        if (sizes[i] < 0 || zmq_getsockopt(zap, ZMQ_RCVMORE, &more, &more_size) != 0)
            return;
    }
    const bool allowed =
        sizes[CREDENTIAL] == KEY_BYTES &&
        zmq_z85_encode(public_key, (const uint8_t *)frames[CREDENTIAL], KEY_BYTES) &&
        is_allowed(directory, public_key);
    if (!allowed)
        bl_log_sparingly("refused %s: its key %s is not in %s/allowed", frames[ADDRESS], public_key,
                         directory);
    const char *answer[] = {"1.0", frames[REQUEST], allowed ? "200" : "400", "", "", ""};
    for (size_t i = 0; i < BL_COUNT(answer); i++)
        zmq_send(zap, answer[i], strlen(answer[i]), i + 1 < BL_COUNT(answer) ? ZMQ_SNDMORE : 0);
}
