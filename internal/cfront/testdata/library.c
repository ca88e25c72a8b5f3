// Formats, numbers, strings and standard input.
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    const char *integers[] = {"%+5d", "%-5i|", "%05d", "% .3d", "%.0d", "%#x", "%#o", "%hhu", "%8.4X"};
    const char *reals[] = {"%f", "%.0f", "%#.0f", "%+010.2e", "%g", "%#g", "%.10G", "%a", "%.1a"};
    for (int i = 0; i < 9; i++) {
        for (int n = -300; n <= 300; n += 300) printf(integers[i], n), putchar(' ');
        double values[] = {0, -2.5, 1e-5, 123456789.125, INFINITY, NAN};
        for (int j = 0; j < 6; j++) printf(reals[i], values[j]), putchar(' ');
        printf("[%*.*s]\n", i - 4, i, "abcdef");
    }

    const char *numerals[] = {" -0x1fz", "0x", "077", "99999999999999999999", "1e+", ".5x", "infi", "1e400", ""};
    for (int i = 0; i < 9; i++) {
        char *end;
        int whole = -1, used = -1;
        double real = -1;
        errno = 0;
        long number = strtol(numerals[i], &end, 0);
        printf("%ld %td %d; ", number, end - numerals[i], errno);
        real = strtod(numerals[i], &end);
        printf("%g %td; ", real, end - numerals[i]);
        int matched = sscanf(numerals[i], "%i%n", &whole, &used);
        printf("%d %d %d; %d\n", matched, whole, used, sscanf(numerals[i], "%lf", &real));
    }

    volatile double x = 0.7, huge = 1e22;
    printf("%.17g %.17g %.17g %.17g\n", sin(x), cos(huge), tan(x), atan2(x, -2));
    printf("%.17g %.17g %.17g %.17g\n", exp(x), log(x), pow(x, 2.3), pow(x * 10 + 3, 22));
    printf("%.12g %.12g %.12g %.12g %f\n", asin(x), sinh(x), cbrt(x), log10(x), sqrt(-x));

    char line[20] = "one,,two", *rest = line, word[8];
    for (char *field; (field = strsep(&rest, ","));) printf("<%s>", field);
    strncpy(line, "abcabc", sizeof line);
    printf(" %s %zu %d", strrchr(line, 'b'), strcspn(line, "c"), strcmp(line, "abz"));
    printf(" %d %c %s\n", strcmp("a", "d"), toupper('q'), strerror(EBUSY));

    int count;
    float weight;
    printf("%d ", scanf("%d , %f %7[^;];", &count, &weight, word));
    ungetc(getchar(), stdin);
    printf("%d %g %s|%s", count, weight, word, fgets(line, sizeof line, stdin));
    printf("%d ", feof(stdin));
    printf("%d ", scanf("%d", &count));
    printf("%d\n", feof(stdin) != 0);
}
