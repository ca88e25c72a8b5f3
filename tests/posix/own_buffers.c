// A call that is given its own buffer races only if that buffer is shared. Its older form always does.
// expect -D CALL=ctime_r(&when,own): ok
// expect -D CALL=ctime_r(&when,shared): race
// expect -D CALL=ctime(&when): race
// expect -D CALL=strerror_r(1,own,26): ok
// expect -D CALL=strerror_r(1,shared,26): race
// expect -D CALL=asprintf(&own_block,"%s",shared): ok
// expect -D CALL=asprintf(&shared_block,"a"): race
// expect -D CALL=posix_memalign((void**)&own_block,8,8): ok
// expect -D CALL=posix_memalign((void**)&shared_block,8,8): race
// expect -D CALL=setlocale(LC_ALL,0): ok
// expect -D CALL=warnx("%s",shared): ok
// expect -D CALL=is_second&&++*shared||(warnx("%s",shared),0): race
#include <err.h>
#include <locale.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define CALL 0

char shared[26], *shared_block;

void *call(void *is_second) {
    char own[26], *own_block;
    time_t when = 0;
    CALL;
    return NULL;
}

int main(void) {
    pthread_t t;
    pthread_create(&t, NULL, call, &t);
    call(NULL);
    pthread_join(t, NULL);
}
