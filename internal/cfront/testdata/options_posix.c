// A program that asks for plain POSIX gets a getopt that stops at the first operand.
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <unistd.h>

struct option { int is_the_programs_own; };

int main(void) {
    char *words[] = {"lab", "-a", "file", "-b", NULL};
    for (int letter; (letter = getopt(4, words, "ab")) != -1;) putchar(letter);
    printf(" %s\n", words[optind]);
}
