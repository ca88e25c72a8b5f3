/* Only the "C" locale is installed, and the empty environment asks for no other. */
#include <errno.h>
#include <locale.h>
#include <string.h>

enum { last_category = 12 };

char *setlocale(int category, const char *name) {
    int is_category = category >= 0 && category <= last_category;
    if (is_category && (!name || !*name || !strcmp(name, "C") || !strcmp(name, "POSIX"))) return "C";
    errno = is_category ? ENOENT : EINVAL;
    return NULL;
}
