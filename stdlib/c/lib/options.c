/* getopt and getopt_long. */
#include <getopt.h>
#include <stdio.h>
#include <string.h>

enum { no_more = -1, operand_in_place = 1 };

/* How far it has got in a word such as -abc, or 0. */
static int position;
/* The operands that have been stepped over lie in a row, which ends before operands_end. */
static int operands_start, operands_end;
static int last_culprit;

/* Where one call stands, and how it reports a mistake. */
struct scan { int count, index, aloud, missing_result; };

static int is_operand(const char *word) { return word[0] != '-' || word[1] == 0; }

/* The words that were used since the last operand move in front of the operands. */
static void gather_operands(char **words, int index) {
    if (operands_end > index) operands_end = index;
    if (operands_start >= operands_end) operands_start = operands_end = index;
    for (; operands_end < index; operands_end++) {
        char *used = words[operands_end];
        for (int i = operands_end; i > operands_start; i--) words[i] = words[i - 1];
        words[operands_start++] = used;
    }
}

/* It reports whether there is a word left to look at. If not, the index goes to the first operand. */
static int find_word(struct scan *scan, char **words, int permutes) {
    gather_operands(words, scan->index);
    while (permutes && scan->index < scan->count && is_operand(words[scan->index])) operands_end = ++scan->index;
    if (scan->index < scan->count) {
        if (strcmp(words[scan->index], "--") != 0) return 1;
        gather_operands(words, ++scan->index);
    }
    scan->index = operands_start;
    operands_end = operands_start;
    return 0;
}

static int reject(int culprit, int result) {
    last_culprit = culprit;
    return result;
}

static int short_option(struct scan *scan, char **words, const char *letters, char **argument) {
    char *word = words[scan->index];
    int letter = word[position++];
    char *rest = word + position, *known = letter == ':' || letter == ';' ? NULL : strchr(letters, letter);
    int takes_argument = known && known[1] == ':';
    if (takes_argument || !*rest) {
        scan->index++;
        position = 0;
    }
    if (!known) {
        if (scan->aloud) fprintf(stderr, "%s: invalid option -- '%c'\n", words[0], letter);
        return reject(letter, '?');
    }
    if (takes_argument && *rest) {
        *argument = rest;
    } else if (takes_argument && known[2] != ':') {
        if (scan->index == scan->count) {
            if (scan->aloud) fprintf(stderr, "%s: option requires an argument -- '%c'\n", words[0], letter);
            return reject(letter, scan->missing_result);
        }
        *argument = words[scan->index++];
    }
    return letter;
}

static int differ(const struct option *one, const struct option *other) {
    return one->has_arg != other->has_arg || one->flag != other->flag || one->val != other->val;
}

/* The option that has a name, or else the first that starts with it. */
static const struct option *best_match(const struct option *options, const char *name, size_t length) {
    const struct option *first = NULL;
    for (; options->name; options++) {
        if (strncmp(options->name, name, length) != 0) continue;
        if (options->name[length] == 0) return options;
        if (!first) first = options;
    }
    return first;
}

/* The next option after one that an abbreviation of the first match could also mean. */
static const struct option *next_rival(const struct option *match, const struct option *after, size_t length) {
    if (match->name[length] == 0) return NULL;
    while ((++after)->name) {
        if (strncmp(after->name, match->name, length) == 0 && differ(after, match)) return after;
    }
    return NULL;
}

static int long_option(struct scan *scan, char **words, const struct option *options, int *which, char **argument) {
    char *word = words[scan->index++], *name = word + 2;
    size_t length = strcspn(name, "=");
    const struct option *match = best_match(options, name, length);
    if (!match) {
        if (scan->aloud) fprintf(stderr, "%s: unrecognized option '%s'\n", words[0], word);
        return reject(0, '?');
    }
    if (next_rival(match, match, length)) {
        if (scan->aloud) {
            fprintf(stderr, "%s: option '%s' is ambiguous; possibilities:", words[0], word);
            for (const struct option *o = match; o; o = next_rival(match, o, length)) fprintf(stderr, " '--%s'", o->name);
            fputc('\n', stderr);
        }
        return reject(0, '?');
    }
    if (name[length] == '=') {
        if (match->has_arg == no_argument) {
            if (scan->aloud) fprintf(stderr, "%s: option '--%s' doesn't allow an argument\n", words[0], match->name);
            return reject(match->val, '?');
        }
        *argument = name + length + 1;
    } else if (match->has_arg == required_argument) {
        if (scan->index == scan->count) {
            if (scan->aloud) fprintf(stderr, "%s: option '--%s' requires an argument\n", words[0], match->name);
            return reject(match->val, scan->missing_result);
        }
        *argument = words[scan->index++];
    }
    if (which) *which = match - options;
    if (!match->flag) return match->val;
    *match->flag = match->val;
    return 0;
}

int __mvm_getopt(int count, char *const *given, const char *letters, const void *options, int *which, int may_permute,
                 char **argument, int *index, int aloud, int *culprit) {
    char **words = (char **)given;
    int order = letters[0] == '+' || letters[0] == '-' ? *letters++ : 0, is_quiet = letters[0] == ':';
    struct scan scan = {count, *index, aloud && !is_quiet, is_quiet ? ':' : '?'};
    if (scan.index == 0) {
        scan.index = 1;
        position = operands_start = operands_end = 0;
    }
    int result = no_more;
    *argument = NULL;
    if (scan.index > count) return no_more;
    if (position > 0) {
        result = short_option(&scan, words, letters, argument);
    } else if (!find_word(&scan, words, may_permute && !order)) {
        result = no_more;
    } else if (is_operand(words[scan.index])) {
        if (order == '-') {
            *argument = words[scan.index++];
            result = operand_in_place;
        }
    } else if (options && words[scan.index][1] == '-') {
        result = long_option(&scan, words, options, which, argument);
    } else {
        position = 1;
        result = short_option(&scan, words, letters, argument);
    }
    *index = scan.index;
    *culprit = last_culprit;
    return result;
}
