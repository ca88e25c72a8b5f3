// read and getline are cancellation points.
// expect -D READ=read(0,&c,1): ok
// expect -D READ=getline(&line,&room,stdin): ok
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#define READ read(0, &c, 1)

char c, *line;
size_t room;

void *reader(void *unused) { for (;;) READ; }

int main(void) {
    pthread_t t;
    void *result;
    pthread_create(&t, NULL, reader, NULL);
    pthread_cancel(t);
    pthread_join(t, &result);
    assert(result == PTHREAD_CANCELED);
}
