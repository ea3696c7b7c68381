/* The hooks into the planner and the executor. */
#ifndef FILTERLANG_EXEC_PLANS_HOOKS_H
#define FILTERLANG_EXEC_PLANS_HOOKS_H

extern void install_hooks(void);

#endif
