// The settings of a thread are safe to share. The program's own buffers are not, and a priority orders nothing.
// expect -D CALL=pthread_setname_np(first,name): ok
// expect -D CALL=pthread_setname_np(first,name)+pthread_getname_np(first,own,16): ok
// expect -D CALL=pthread_getname_np(first,name,16): race
// expect -D CALL=pthread_getschedparam(first,&policy,&param): race
// expect -D CALL=pthread_getaffinity_np(first,sizeof(set),&set): race
// expect -D CALL=CPU_SET(1,&set): race
// expect -D CALL=pthread_setschedparam(first,SCHED_FIFO,&param): ok
// expect -D CALL=pthread_setschedparam(first,SCHED_FIFO,&param)+policy++: race
// expect -D CALL=pthread_setname_np(0,name): runtime-error
#define _GNU_SOURCE
#include <pthread.h>

#define CALL 0

pthread_t first;
char name[16] = "name";
int policy;
struct sched_param param = {10};
cpu_set_t set;

void *call(void *unused) {
    char own[16];
    CALL;
    return NULL;
}

int main(void) {
    pthread_t t;
    first = pthread_self();
    pthread_create(&t, NULL, call, NULL);
    call(NULL);
    pthread_join(t, NULL);
}
