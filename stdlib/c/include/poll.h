#ifndef _POLL_H
#define _POLL_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#define POLLIN 1
#define POLLOUT 4
#define POLLERR 8
#define POLLHUP 16
typedef unsigned long nfds_t;
struct pollfd { int fd; short events, revents; };
int poll();
#endif
