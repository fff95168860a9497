/* Stands in for the kernel's i2c-dev under the real i2c-bus: each write to /dev/i2c-1 becomes a line of hex in $I2C_TRACE. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define I2C_SLAVE 0x0703
static int bus = -1;
static long address;

int open64(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  int mode = va_arg(rest, int);
  va_end(rest);
  if (strcmp(path, "/dev/i2c-1") != 0) return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
  return bus = syscall(SYS_openat, AT_FDCWD, getenv("I2C_TRACE"), O_WRONLY | O_CREAT | O_APPEND, 0600);
}

int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  long argument = va_arg(rest, long);
  va_end(rest);
  if (fd != bus || request != I2C_SLAVE) return syscall(SYS_ioctl, fd, request, argument);
  address = argument;
  return 0;
}

ssize_t pwrite64(int fd, const void *bytes, size_t count, off64_t offset) {
  if (fd != bus) return ((ssize_t(*)(int, const void *, size_t, off64_t))dlsym(RTLD_NEXT, "pwrite64"))(fd, bytes, count, offset);
  dprintf(fd, "%s %02lx ", syscall(SYS_gettid) == getpid() ? "main" : "pool", address);
  for (size_t i = 0; i < count; i++) dprintf(fd, "%02x", ((const unsigned char *)bytes)[i]);
  dprintf(fd, "\n");
  return count;
}
