#ifndef _NETDB_H
#define _NETDB_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <netinet/in.h>
#define AI_PASSIVE 1
#define h_addr h_addr_list[0]
struct hostent { char *h_name, **h_aliases; int h_addrtype, h_length; char **h_addr_list; };
struct addrinfo {
    int ai_flags, ai_family, ai_socktype, ai_protocol;
    socklen_t ai_addrlen;
    struct sockaddr *ai_addr;
    char *ai_canonname;
    struct addrinfo *ai_next;
};
struct hostent *gethostbyname();
int getaddrinfo(), getnameinfo();
void freeaddrinfo();
const char *gai_strerror();
#endif
