#ifndef _NETINET_TCP_H
#define _NETINET_TCP_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/socket.h>
#define TCP_NODELAY 1
#endif
