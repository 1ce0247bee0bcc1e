/* The image whose size is subtracted from every other. */
int main(void)
{
    for (;;) {
    }
}
