#ifndef _WAIT_H
#define _WAIT_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/wait.h>
#endif
