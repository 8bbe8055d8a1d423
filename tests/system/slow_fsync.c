/* Preloaded into a daemon, this makes its disk slow. The file that SLOW_FSYNC names holds the delay
 * in milliseconds, so that a test can change it. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

__attribute__((visibility("default"))) int fsync(int fd)
{
    const char *path = getenv("SLOW_FSYNC");
    FILE *file = path ? fopen(path, "re") : NULL;
    char text[16] = "";
    if (file) {
        if (fgets(text, sizeof text, file))
            usleep((useconds_t)(1000 * strtoul(text, NULL, 10)));
        fclose(file);
    }
    return fdatasync(fd);
}
