// The string functions, free and the copy of a struct race with plain accesses, but only on the cells that they use.
// expect -D ACT=strcpy(box->text,"ab"): race
// expect -D ACT=strlen(box->text): ok
// expect -D ACT=strcpy(box->text+4,"ab"): ok
// expect -D ACT=memset(box,0,sizeof*box): race
// expect -D ACT=free(box): race runtime-error
// expect -D ACT=__sync_fetch_and_add(box->text,1): race
// expect -D ACT=__atomic_load_n(box->text,5): ok
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define ACT 0

struct box { char text[8]; } *box;

void *look(void *unused) { return (void *)(long)box->text[0]; }

int main(void) {
    pthread_t t;
    box = calloc(1, sizeof *box);
    pthread_create(&t, NULL, look, NULL);
    ACT;
    pthread_join(t, NULL);
}
