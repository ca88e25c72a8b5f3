#ifndef _SYS_SOCKET_H
#define _SYS_SOCKET_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/select.h>
#include <sys/uio.h>
#define AF_UNSPEC 0
#define AF_UNIX 1
#define AF_LOCAL 1
#define AF_INET 2
#define AF_INET6 10
#define PF_UNIX 1
#define PF_INET 2
#define SOCK_STREAM 1
#define SOCK_DGRAM 2
#define SOL_SOCKET 1
#define SO_REUSEADDR 2
#define SOMAXCONN 4096
#define SHUT_RD 0
#define SHUT_WR 1
#define SHUT_RDWR 2
typedef unsigned socklen_t;
typedef unsigned short sa_family_t;
struct sockaddr { sa_family_t sa_family; char sa_data[14]; };
struct sockaddr_storage { sa_family_t ss_family; long __rest[15]; };
int socket(), bind(), listen(), accept(), connect(), send(), recv(), sendto(), recvfrom(), setsockopt();
int socketpair(), getsockopt(), getsockname(), getpeername();
#endif
