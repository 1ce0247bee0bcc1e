/* Runs a harness on the given files, for compilers that have no libFuzzer. */
#include "harness.h"

static void replay(const char *path)
{
    FILE *file = fopen(path, "rb");
    const long size = file != NULL && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;

    if (size < 0) {
        perror(path);
        exit(2);
    }
    rewind(file);
    /* Exactly its size, so that ASan sees a read past the end. */
    uint8_t *data = malloc(size > 0 ? (size_t)size : 1);
    if (data == NULL || fread(data, 1, (size_t)size, file) != (size_t)size) {
        perror(path);
        exit(2);
    }
    (void)fclose(file);
    (void)fprintf(stderr, "Replaying %s\n", path);
    LLVMFuzzerTestOneInput(data, (size_t)size);
    free(data);
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        replay(argv[i]);
    }
    (void)fprintf(stderr, "Replayed %d inputs\n", argc - 1);
    return argc > 1 ? 0 : 2;
}
