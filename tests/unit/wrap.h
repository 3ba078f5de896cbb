// Lets a test stand between the code and a function, with the linker's --wrap.
#ifndef GROOMD_TESTS_UNIT_WRAP_H
#define GROOMD_TESTS_UNIT_WRAP_H

// Calls of `function` go to wrapped_function, which the test defines. It may call real_function.
#define WRAP(function)                                                                             \
    extern __typeof__(function) real_##function __asm__("__real_" #function);                      \
    extern __typeof__(function) wrapped_##function __asm__("__wrap_" #function)

#endif
