/* POSIX's getopt, which stops at the first word that is no option. */
#include <stdio.h>
#include <string.h>

/* How far it has got in a word such as -abc, or 0. */
static int position;

static int complain(const char *program, const char *what, int letter, int aloud) {
    if (aloud) fprintf(stderr, "%s: %s -- '%c'\n", program, what, letter);
    return '?';
}

int __mvm_getopt(int count, char *const *words, const char *letters, char **argument, int *index, int aloud, int *culprit) {
    *argument = NULL;
    if (*index == 0) *index = 1;
    if (*index >= count) return -1;
    char *word = words[*index];
    if (position == 0) {
        if (word[0] != '-' || word[1] == 0) return -1;
        if (strcmp(word, "--") == 0) {
            ++*index;
            return -1;
        }
        position = 1;
    }
    int letter = word[position++], is_quiet = letters[0] == ':';
    char *rest = word + position, *known = letter == ':' ? NULL : strchr(letters, letter);
    int takes_argument = known && known[1] == ':';
    if (takes_argument || !*rest) {
        ++*index;
        position = 0;
    }
    if (takes_argument && (*rest || *index < count)) {
        *argument = *rest ? rest : words[(*index)++];
        return letter;
    }
    if (known && !takes_argument) return letter;
    *culprit = letter;
    if (known && is_quiet) return ':';
    return complain(words[0], known ? "option requires an argument" : "invalid option", letter, aloud && !is_quiet);
}
