#include "tunnel/device.h"

#include "base/log.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static const char NAMESPACES[] = "/run/netns"; /* where `ip netns` keeps them */

bool bl_device_name_parse(bl_device_name *device, const char *text)
{
    static const char ALLOWED[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_";
    const char *slash = strchr(text, '/'), *name = slash ? slash + 1 : text;
    const size_t length = strlen(name);
    memset(device, 0, sizeof *device);
    snprintf(device->space, sizeof device->space, "%.*s", slash ? (int)(slash - text) : 0, text);
    snprintf(device->name, sizeof device->name, "%s", name);
    return slash != text && length && length < IF_NAMESIZE && strspn(name, ALLOWED) == length;
}

/* Moves this thread into a namespace. Returns a descriptor of the one that it left, or -1 with
 * errno. */
static int enter_namespace(const char *space)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", NAMESPACES, space);
    const int home = open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC);
    const int target = open(path, O_RDONLY | O_CLOEXEC);
    const bool has_moved = home >= 0 && target >= 0 && setns(target, CLONE_NEWNET) == 0;
    const int cause = errno;
    if (target >= 0)
        close(target);
    if (home >= 0 && !has_moved)
        close(home);
    errno = cause;
    return has_moved ? home : -1;
}

static void leave_namespace(int home)
{
    setns(home, CLONE_NEWNET);
    close(home);
}

/* The kernel looks for a name only in our own namespace, so a device that was moved is not found.
 */
static void warn_of_namesakes(const char *name)
{
    DIR *folder = opendir(NAMESPACES);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const int home = *entry->d_name == '.' ? -1 : enter_namespace(entry->d_name);
        if (home < 0)
            continue;
        const bool has_it = if_nametoindex(name) != 0;
        leave_namespace(home);
        if (has_it)
            bl_log(
                "warning: the network namespace %s has a device %s too, which is not the tunnel's; "
                "to use that one, name it %s/%s in --devices",
                entry->d_name, name, entry->d_name, name);
    }
    closedir(folder);
}

static void explain(const char *name, int cause, bl_error *error)
{
    if (cause == EPERM || cause == EACCES)
        bl_error_set(error,
                     "making the TUN device %s needs CAP_NET_ADMIN and access to /dev/net/tun. Run "
                     "as root; or have "
                     "root make it for you, with `ip tuntap add %s mode tun user $USER`; or give a "
                     "container "
                     "--cap-add NET_ADMIN --device /dev/net/tun",
                     name, name);
    else if (cause == ENOENT || cause == ENODEV)
        bl_error_set(
            error,
            "there is no /dev/net/tun; load the module with `modprobe tun`, or give a container "
            "--device /dev/net/tun --cap-add NET_ADMIN");
    else if (cause == EBUSY || (cause == EINVAL && if_nametoindex(name)))
        bl_error_set(error, "the device %s is in use, or is no TUN device; choose other --devices",
                     name);
    else
        bl_error_set(error, "cannot make the TUN device %s: %s", name, strerror(cause));
}

static int open_here(const char *name, bl_error *error)
{
    struct ifreq request = {.ifr_flags = IFF_TUN | IFF_NO_PI};
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    const int descriptor = open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC);
    if (descriptor >= 0 && ioctl(descriptor, TUNSETIFF, &request) == 0)
        return descriptor;
    explain(name, errno, error);
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

int bl_tun_open(const bl_device_name *device, bl_error *error)
{
    const int home = *device->space ? enter_namespace(device->space) : -1;
    if (*device->space && home < 0) {
        bl_error_set(error, "cannot enter the network namespace %s: %s", device->space,
                     strerror(errno));
        return -1;
    }
    const bool exists = if_nametoindex(device->name) != 0;
    const int descriptor = open_here(device->name, error);
    if (home >= 0)
        leave_namespace(home);
    if (descriptor < 0)
        return -1;
    bl_log("%s %s%s%s", exists ? "attached to the existing device" : "made the new device",
           device->name, *device->space ? " in the network namespace " : "", device->space);
    if (!exists && !*device->space)
        warn_of_namesakes(device->name);
    return descriptor;
}
