#ifndef _GETOPT_H
#define _GETOPT_H
#include <bits/getopt.h>

struct option { const char *name; int has_arg, *flag, val; };

#define no_argument 0
#define required_argument 1
#define optional_argument 2
#define getopt_long(count, words, letters, options, which) \
    __mvm_getopt(count, words, letters, options, which, 1, &optarg, &optind, opterr, &optopt)
#endif
