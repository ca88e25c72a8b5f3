#ifndef _NETINET_IP_H
#define _NETINET_IP_H
/* Out of scope. This is enough for a file to include it. */
#include <netinet/in.h>
#endif
