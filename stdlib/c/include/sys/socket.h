#ifndef _SYS_SOCKET_H
#define _SYS_SOCKET_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/types.h>
#define AF_INET 2
#define SOCK_STREAM 1
#define SOCK_DGRAM 2
typedef unsigned socklen_t;
struct sockaddr { unsigned short sa_family; char sa_data[14]; };
int socket(), bind(), listen(), accept(), connect(), send(), recv(), sendto(), recvfrom(), setsockopt();
#endif
