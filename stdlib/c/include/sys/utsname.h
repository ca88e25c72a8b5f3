#ifndef _SYS_UTSNAME_H
#define _SYS_UTSNAME_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
struct utsname { char sysname[65], nodename[65], release[65], version[65], machine[65], domainname[65]; };
int uname();
#endif
