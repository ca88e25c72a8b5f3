#ifndef _SYS_UIO_H
#define _SYS_UIO_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/types.h>
struct iovec { void *iov_base; size_t iov_len; };
ssize_t readv(), writev();
#endif
