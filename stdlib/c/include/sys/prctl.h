#ifndef _SYS_PRCTL_H
#define _SYS_PRCTL_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#define PR_SET_NAME 15
#define PR_GET_NAME 16
int prctl();
#endif
