/* The executor's hooks. */
#ifndef FILTERLANG_EXEC_HOOKS_H
#define FILTERLANG_EXEC_HOOKS_H

extern void install_executor_hooks(void);

#endif
