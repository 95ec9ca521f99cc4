// The name by which C++ programs know tiny-AES-c's header.
#include "aes.h"
