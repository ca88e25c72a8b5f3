#ifndef _LIBGEN_H
#define _LIBGEN_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
char *basename(), *dirname();
#endif
