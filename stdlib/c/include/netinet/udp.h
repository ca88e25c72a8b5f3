#ifndef _NETINET_UDP_H
#define _NETINET_UDP_H
/* Out of scope. This is enough for a file to include it. */
#include <netinet/in.h>
#endif
