// getopt takes letters together or apart, with an argument joined on or not.
// expect -- -ab -n3 -n 4 -x rest: ok
// output -- -ab -n3 -n 4 -x rest: a b n=3 n=4 ?x rest
#include <stdio.h>
#include <unistd.h>

int main(int argc, char *argv[]) {
    opterr = 0;
    for (int letter; (letter = getopt(argc, argv, "abn:")) != -1;) {
        if (letter == 'n') printf("n=%s ", optarg);
        else if (letter == '?') printf("?%c ", optopt);
        else printf("%c ", letter);
    }
    puts(argv[optind]);
}
