#ifndef _STRINGS_H
#define _STRINGS_H
#include <string.h>
char *index(const char *, int), *rindex(const char *, int);
int ffs(int);
#endif
