// getopt and getopt_long: what each call gives, where it stands, and how the words are left.
#include <getopt.h>
#include <stdio.h>
#include <string.h>

int flag;
struct option options[] = {
    {"verbose", no_argument, &flag, 7}, {"version", no_argument, NULL, 'V'}, {"number", required_argument, NULL, 'n'},
    {"num", optional_argument, NULL, 'N'}, {"colour", optional_argument, NULL, 'c'}, {"color", optional_argument, NULL, 'c'},
    {0},
};

void parse(const char *letters, const char *line, int is_long) {
    char text[100], *words[20] = {"lab"};
    int count = 1, letter, which;
    for (char *word = strtok(strcpy(text, line), " "); word; word = strtok(NULL, " ")) words[count++] = word;
    printf("%s | %s |", letters, line);
    optind = flag = 0;
    do {
        which = -1;
        letter = is_long ? getopt_long(count, words, letters, options, &which) : getopt(count, words, letters);
        printf(letter > ' ' ? " %c" : " %d", letter);
        if (optarg) printf("=%s", optarg);
        if (letter == '?' || letter == ':') printf("(%d)", optopt);
        if (which >= 0) printf("#%d", which);
        printf("@%d", optind);
        if (letter == 'p') optind++;
    } while (letter != -1);
    printf(" | %d", flag);
    for (int i = 1; i < count; i++) printf(" %s", words[i]);
    puts("");
}

int main(void) {
    const char *letters[] = {"vpn:d::", "+vpn:d::", "-vpn:d::", ":vpn:d::", "+:vpn:d::"};
    const char *lines[] = {"", "file -v -n 3", "a -vn3 b - -d c -d4 e", "-v a -- -n b", "-- a", "a b", "a -xv -n", "a -p b c -v",
                           "a --"};
    for (int i = 0; i < 5; i++) {
        for (int j = 0; j < 9; j++) parse(letters[i], lines[j], 0);
    }
    const char *long_lines[] = {"a --verbose --number 3 b --numb=4 -v", "--num 1 --num=2 --col=red --colo", "--ver --vers --nu=1",
                                "--none=1 --version=2 a --number", "--number= -- --verbose"};
    for (int j = 0; j < 5; j++) parse("vn:", long_lines[j], 1), parse(":vn:", long_lines[j], 1);
}
