#ifndef _SYS_TYPES_H
#define _SYS_TYPES_H
#include <bits/pthreadtypes.h>
#include <stddef.h>
typedef long ssize_t, off_t, time_t, clock_t, suseconds_t;
typedef int pid_t, key_t, clockid_t;
typedef unsigned uid_t, gid_t, id_t, mode_t, useconds_t, uint, u_int, u_int32_t;
typedef unsigned long ulong, u_long, u_int64_t;
typedef unsigned short ushort, u_short, u_int16_t;
typedef unsigned char u_char, u_int8_t;
typedef signed char int8_t;
typedef short int16_t;
typedef int int32_t;
typedef long int64_t;
#endif
