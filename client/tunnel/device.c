#include "tunnel/device.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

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

int bl_tun_open(const char *name, bl_error *error)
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
