/*
 * The one account of what a request costs.
 *
 * Limits on conditions, embeds and the like do not bound their products. So memory is measured and
 * not counted: whatever a new kind of subquery or expression takes shows up at the next checkpoint.
 * The server's parser has no checkpoint, so each statement is weighed by its text before it is
 * sent.
 */
#ifndef FILTERLANG_UTIL_MEMORY_BUDGET_H
#define FILTERLANG_UTIL_MEMORY_BUDGET_H

/*
 * Opens a budget that ends with the returned context, in which the request is to allocate. It also
 * counts the contexts that the transaction gains from now on, so open it before SPI_connect.
 */
extern MemoryContext open_memory_budget(void);

/* A checkpoint, after about so many bytes were taken. It does nothing while no budget is open. */
extern void spend_memory(Size bytes);

extern bool has_memory_budget(void);

/* A checkpoint in the executor whose memory this is. It is cheap enough to pass for each row. */
extern void check_running_plan(MemoryContext executor);

/* Refuses SQL that has too many subqueries, or that would take too much to parse and plan. */
extern void check_statement_weight(const char *sql);

/* The same for a condition outside a request. */
extern void check_condition_weight(const char *sql);

/* False within a request whose SQL is too long to compile to machine code. */
extern bool budget_allows_jit(void);

/*
 * A checkpoint for a value of this size, which needs no open budget. Refuses a row whose values, in
 * the executor whose memory this is, have grown too large.
 */
extern void spend_on_row(MemoryContext executor, Size bytes);

/* The same for a column's value that is expanded, which even a short filter does many times. */
extern void spend_on_stored_value(MemoryContext executor, Size bytes);

#endif
