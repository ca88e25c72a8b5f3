#include <string.h>

char *strtok_r(char *text, const char *separators, char **rest) {
    if (text == NULL) text = *rest;
    text += strspn(text, separators);
    char *end = text + strcspn(text, separators);
    if (*end != '\0') *end++ = '\0';
    *rest = end;
    return end == text ? NULL : text;
}

/* Threads that share this race on it, as they do in glibc. */
static char *strtok_position;

char *strtok(char *text, const char *separators) {
    return strtok_r(text, separators, &strtok_position);
}

char *strsep(char **rest, const char *separators) {
    char *text = *rest;
    if (text == NULL) return NULL;
    char *end = strpbrk(text, separators);
    if (end != NULL) *end++ = '\0';
    *rest = end;
    return text;
}
