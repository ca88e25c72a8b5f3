// getdelim and getline, as the buffer grows and at the end of the input.
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    char *line = NULL;
    size_t room = 0;
    long length = getdelim(&line, &room, ',', stdin);
    printf("%ld [%s] %zu\n", length, line, room);
    line = realloc(line, room = 1);
    length = getdelim(&line, &room, ';', stdin);
    printf("%ld [%s] %d\n", length, line, room > length);
    length = getdelim(&line, &room, 0, stdin);
    printf("%ld [%s] %d\n", length, line, feof(stdin));
    printf("%ld\n", getline(&line, &room, stdin));
    length = getline(NULL, &room, stdin);
    printf("%ld %d\n", length, errno == EINVAL);
}
