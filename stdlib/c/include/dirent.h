#ifndef _DIRENT_H
#define _DIRENT_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
typedef struct __dir DIR;
struct dirent { char d_name[256]; };
DIR *opendir();
struct dirent *readdir();
int closedir(), scandir(), alphasort();
#endif
