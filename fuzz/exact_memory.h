/* A memory context whose every chunk is one malloc, so that AddressSanitizer sees its bounds. */
#ifndef FILTERLANG_FUZZ_EXACT_MEMORY_H
#define FILTERLANG_FUZZ_EXACT_MEMORY_H

extern MemoryContext create_exact_memory(void);

#endif
