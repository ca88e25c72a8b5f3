#ifndef _SYS_IOCTL_H
#define _SYS_IOCTL_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#define TIOCGWINSZ 0x5413
#define FIONREAD 0x541b
struct winsize { unsigned short ws_row, ws_col, ws_xpixel, ws_ypixel; };
int ioctl();
#endif
