#ifndef _BITS_GETOPT_H
#define _BITS_GETOPT_H

/* The library's files share no variables with the program, so getopt is handed these. */
static char *optarg;
static int optind = 1, opterr = 1, optopt = '?';
int __mvm_getopt(int, char *const *, const char *, const void *, int *, int, char **, int *, int, int *);

/* As in glibc, a program that asks for plain POSIX gets a getopt that never reorders. */
#if _POSIX_C_SOURCE + 0 >= 2 && !defined _GNU_SOURCE && !defined _GETOPT_H
#define getopt(count, words, letters) __mvm_getopt(count, words, letters, 0, 0, 0, &optarg, &optind, opterr, &optopt)
#else
#define getopt(count, words, letters) __mvm_getopt(count, words, letters, 0, 0, 1, &optarg, &optind, opterr, &optopt)
#endif
#endif
