// A random value is followed through a call, a member and a pointer, and a value that was not tried makes no livelock.
// expect: assertion
// expect -D UNLUCKY=9: ok
#include <assert.h>
#include <stdlib.h>

#define UNLUCKY 5

struct throw { long number; int spots; };

int roll(int sides) { return rand() % sides; }

int main(void) {
    struct throw latest = {1, roll(6)}, copy = latest;
    int *spots = &copy.spots;
    assert(*spots != UNLUCKY);
    while (rand() % 100 != 42) { }
}
