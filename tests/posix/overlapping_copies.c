// A copy onto its own source is an error, except where glibc is sure to get it right.
// expect -D ACT=sprintf(b,"%s-x",b): ok
// expect -D ACT=sprintf(b,"x-%s",b): runtime-error
// expect -D ACT=sprintf(b,"%9s",b): runtime-error
// expect -D ACT=sprintf(b,"%s%s",b,b): runtime-error
// expect -D ACT=sprintf(b,"%s",b+1): runtime-error
// expect -D ACT=sprintf(b,b,0): runtime-error
// expect -D ACT=snprintf(b,9,"%s-x",b): runtime-error
// expect -D ACT=strcpy(b,b+1): runtime-error
// expect -D ACT=strcpy(b+3,b): runtime-error
// expect -D ACT=strcpy(b+4,b): ok
// expect -D ACT=strncpy(b+1,b,2): runtime-error
// expect -D ACT=strcat(b,b): runtime-error
// expect -D ACT=memcpy(b+1,b,2): runtime-error
// expect -D ACT=memcpy(b,b,2): ok
// expect -D ACT=memmove(b+1,b,2): ok
#include <stdio.h>
#include <string.h>

#define ACT 0

int main(void) {
    char b[20] = "abc";
    ACT;
}
