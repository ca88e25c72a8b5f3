#ifndef _TERMIOS_H
#define _TERMIOS_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#define ICANON 2
#define ECHO 8
#define VTIME 5
#define VMIN 6
#define TCSANOW 0
#define TCSAFLUSH 2
struct termios { unsigned c_iflag, c_oflag, c_cflag, c_lflag; unsigned char c_line, c_cc[32]; unsigned c_ispeed, c_ospeed; };
int tcgetattr(), tcsetattr();
#endif
