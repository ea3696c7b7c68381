/*
 * Preloaded with AddressSanitizer's runtime. A library of the server's calls bindtextdomain before
 * that runtime has started, and its starting inside that call deadlocks glibc's locale lock.
 */
#include <libintl.h>

char *
bindtextdomain(const char *domain __attribute__((unused)), const char *directory)
{
	return (char *) directory;
}
