/* A .sigmf archive as an input, through libarchive. It is a tar file, perhaps compressed, with the
 * metadata and the samples in it. Nothing is unpacked to disk. */
#include "radio/port.h"

#include "base/text.h"
#include "radio/sigmf.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdlib.h>
#include <string.h>

enum { READ_BYTES = 1 << 17, MOST_METADATA_BYTES = 1 << 24 };

static bool fail_in_archive(struct archive *archive, bl_error *error)
{
    const char *cause = archive_error_string(archive);
    return bl_fail(error, "cannot read it as a SigMF archive: %s", cause ? cause : "it is damaged");
}

static bool open_archive(bl_radio_port *port, bl_error *error)
{
    struct archive *archive = port->container = archive_read_new();
    if (!archive)
        return bl_fail(error, "out of memory");
    archive_read_support_filter_gzip(archive);
    archive_read_support_filter_xz(archive);
    archive_read_support_format_tar(archive);
    archive_read_support_format_zip(archive);
    return archive_read_open_filename(archive, port->address, READ_BYTES) == ARCHIVE_OK ||
           fail_in_archive(archive, error);
}

static bool close_port(bl_radio_port *port, bool commits, bl_error *error)
{
    (void)commits, (void)error;
    archive_read_free(port->container);
    port->container = NULL;
    return true;
}

/* Goes on to the next member with that ending, and returns libarchive's status. macOS adds a hidden
 * twin of each member, which is passed over. */
static int find_member(struct archive *archive, const char *extension, size_t *size)
{
    for (struct archive_entry *entry;;) {
        const int status = archive_read_next_header(archive, &entry);
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            return status;
        const char *path = archive_entry_pathname(entry);
        *size = (size_t)archive_entry_size(entry);
        if (path && bl_has_extension(path, extension) && strncmp(basename(path), "._", 2) != 0)
            return ARCHIVE_OK;
    }
}

static bool require_member(struct archive *archive, const char *extension, size_t *size,
                           bl_error *error)
{
    const int status = find_member(archive, extension, size);
    if (status == ARCHIVE_EOF)
        return bl_fail(error, "the archive has no .%s file", extension);
    return status == ARCHIVE_OK || fail_in_archive(archive, error);
}

static bool read_metadata(bl_radio_port *port, bl_error *error)
{
    size_t size;
    if (!require_member(port->container, "sigmf-meta", &size, error))
        return false;
    if (size > MOST_METADATA_BYTES)
        return bl_fail(error, "its metadata is over %d MiB", MOST_METADATA_BYTES >> 20);
    char *bytes = malloc(size + 1), *text = NULL;
    const bool ok = (bytes || bl_fail(error, "out of memory")) &&
                    (archive_read_data(port->container, bytes, size) == (la_ssize_t)size ||
                     fail_in_archive(port->container, error)) &&
                    (text = bl_text_decode(bytes, size, error)) &&
                    bl_sigmf_parse(port, text, error);
    free(bytes);
    free(text);
    return ok && (find_member(port->container, "sigmf-meta", &size) != ARCHIVE_OK ||
                  bl_fail(error, "the archive holds several recordings; unpack it, and name them"));
}

static bool open_port(bl_radio_port *port, bl_error *error)
{
    size_t size;
    return open_archive(port, error) && require_member(port->container, "sigmf-data", &size, error);
}

static bool serve(bl_radio_port *port, bool may_move, bl_error *error)
{
    if (!may_move)
        return true;
    void *room = bl_port_reserve(port, READ_BYTES);
    if (!room)
        return bl_fail(error, "out of memory");
    const la_ssize_t got = archive_read_data(port->container, room, READ_BYTES);
    if (got < 0)
        return fail_in_archive(port->container, error);
    if (got == 0)
        bl_port_end(port);
    return bl_port_accept(port, (size_t)got, error);
}

bool bl_archive_port_init(bl_radio_port *port, bl_error *error)
{
    static const bl_port_kind kind = {.open = open_port, .serve = serve, .close = close_port};
    port->kind = &kind;
    snprintf(port->address, sizeof port->address, "%s", port->name);
    const bool ok = open_archive(port, error) && read_metadata(port, error);
    close_port(port, false, error);
    return ok;
}
