// Adjacent bit-fields are one memory location, even in different bytes. A width of 0 parts them.
// expect: assertion race
// expect -D APART=1: ok
#include <assert.h>
#include <pthread.h>

#define APART 0

struct {
    unsigned references : 24;
#if APART
    unsigned : 0;
#endif
    unsigned flags : 8;
} header;

// The members of a union are not adjacent.
union { unsigned low : 4; unsigned all : 32; char bytes[4]; } either;

void *refer(void *unused) { header.references++; either.low = 1; return NULL; }

int main(void) {
    pthread_t t;
    pthread_create(&t, NULL, refer, NULL);
    header.flags = 5;
    either.bytes[3] = 1;
    pthread_join(t, NULL);
    assert(header.flags == 5 && header.references == 1);
}
