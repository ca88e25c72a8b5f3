#ifndef _NETINET_IN_H
#define _NETINET_IN_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <stdint.h>
#include <sys/socket.h>
#define INADDR_ANY 0
#define INET_ADDRSTRLEN 16
#define IPPROTO_TCP 6
#define IPPROTO_UDP 17
struct in_addr { unsigned s_addr; };
struct sockaddr_in { unsigned short sin_family, sin_port; struct in_addr sin_addr; char sin_zero[8]; };
unsigned htons(), htonl(), ntohs(), ntohl();
#endif
