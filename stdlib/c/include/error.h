#ifndef _ERROR_H
#define _ERROR_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
void error(), error_at_line();
#endif
