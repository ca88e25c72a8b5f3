#ifndef _SYS_UN_H
#define _SYS_UN_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <string.h>
#include <sys/socket.h>
struct sockaddr_un { sa_family_t sun_family; char sun_path[108]; };
#endif
