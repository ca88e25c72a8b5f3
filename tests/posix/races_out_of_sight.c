// A race is seen through a va_list and on the seed of rand_r. Two ints in a block that also holds pointers are apart.
// expect -D ACT=say("%s",name): race
// expect -D ACT=rand_r(&seed)%2: race
// expect -D ACT=rows[0][me]=1: ok
// expect -D ACT=rows[0][0]=1: race
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define ACT 0

char name[4] = "a";
unsigned seed;
int **rows;

void say(const char *format, ...) {
    va_list rest;
    va_start(rest, format);
    vprintf(format, rest);
    va_end(rest);
}

void *act(void *number) {
    long me = (long)number;
    if (me == 1) name[0] = 'b';
    ACT;
    return NULL;
}

int main(void) {
    pthread_t t;
    rows = malloc(sizeof(int *) + 2 * sizeof(int));
    rows[0] = (int *)(rows + 1);
    pthread_create(&t, NULL, act, (void *)1);
    act(NULL);
    pthread_join(t, NULL);
}
