#ifndef _MQUEUE_H
#define _MQUEUE_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <fcntl.h>
#include <time.h>
typedef int mqd_t;
struct mq_attr { long mq_flags, mq_maxmsg, mq_msgsize, mq_curmsgs, __spare[4]; };
int mq_open(), mq_close(), mq_unlink(), mq_send(), mq_getattr();
ssize_t mq_receive();
#endif
