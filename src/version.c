#include <cia406/cia406.h>

const char *cia406_version(void)
{
    return CIA406_VERSION;
}
