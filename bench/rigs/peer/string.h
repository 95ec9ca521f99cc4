/* Lets the benchmark's peer compile where the cross-compiler has no C library. */
#include <stddef.h>
void *memcpy(void *to, const void *from, size_t length);
