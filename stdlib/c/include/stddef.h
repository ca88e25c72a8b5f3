#ifndef _STDDEF_H
#define _STDDEF_H
/* As in glibc, _GNU_SOURCE counts only if it comes before the first header. */
#ifdef _GNU_SOURCE
#define __USE_GNU 1
#endif
typedef unsigned long size_t;
typedef long ptrdiff_t;
typedef int wchar_t;
#define NULL ((void *)0)
#define offsetof(type, member) ((size_t)&((type *)0)->member)
#endif
