#ifndef _GETOPT_H
#define _GETOPT_H

/* The library's files share no variables with the program, so getopt is handed these. */
static char *optarg;
static int optind = 1, opterr = 1, optopt;
int __mvm_getopt(int, char *const *, const char *, char **, int *, int, int *);
#define getopt(count, words, letters) __mvm_getopt(count, words, letters, &optarg, &optind, opterr, &optopt)
#endif
