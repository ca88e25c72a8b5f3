#ifndef _ARPA_INET_H
#define _ARPA_INET_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <netinet/in.h>
int inet_addr(), inet_pton();
char *inet_ntoa();
#endif
