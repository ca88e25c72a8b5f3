/* The level is only a hint, which Linux keeps and ignores. */
#include <errno.h>

static _Atomic int level;

int pthread_getconcurrency(void) { return level; }

int pthread_setconcurrency(int wanted) {
    if (wanted < 0) return EINVAL;
    level = wanted;
    return 0;
}
