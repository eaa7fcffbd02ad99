/* Reaches the devices through whichever names the compiler's options give these functions. */
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/futex.h>
#include <linux/spi/spidev.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    int spi = open("/dev/spidev0.1", argc > 0 ? O_RDWR : O_RDONLY);
    uint8_t bytes[8] = {1};
    struct timespec start, end;
    struct stat status;
    glob_t found;

    assert(spi >= 0 && stat("/dev/gpiochip0", &status) == 0 && S_ISCHR(status.st_mode));
    assert(glob("/dev/gpiochip*", 0, NULL, &found) == 0 && found.gl_pathc == 2);
    globfree(&found);
    ssize_t count = read(spi, bytes, (size_t)argc + 1);
    assert(count == argc + 1 && bytes[0] == 0);
    assert(ioctl(spi, SPI_IOC_RD_BITS_PER_WORD, bytes) == 0 && bytes[0] == 8);

    FILE *stream = fopen("/dev/spidev0.1", "w");
    assert(stream && fputs("abc", stream) >= 0 && fclose(stream) == 0);

    clock_gettime(CLOCK_MONOTONIC, &start);
    sleep(1000);
    poll(NULL, 0, 1000000);
    clock_gettime(CLOCK_MONOTONIC, &end);
    assert(end.tv_sec - start.tv_sec >= 2000 && end.tv_sec - start.tv_sec <= 2001);

    /* To the kernel, this deadline would be half an hour away. */
    long deadline[] = {(long)end.tv_sec, end.tv_nsec};
    assert(syscall(SYS_futex, &argc, FUTEX_WAIT_BITSET, argc, deadline, NULL, -1) < 0);
    assert(errno == ETIMEDOUT);

    /* What gets past the stand-in is refused by the kernel, which would otherwise say ENOTTY. */
    int nothing = open("/dev/null", O_RDWR);
    assert(syscall(SYS_ioctl, nothing, SPI_IOC_RD_MODE, bytes) < 0 && errno == EPERM);
    return puts(argv[0]) < 0;
}
