// Each unit test program defines its suite; main.c runs it.
#ifndef GROOMD_TESTS_UNIT_UNIT_H
#define GROOMD_TESTS_UNIT_UNIT_H

#include <check.h>

Suite *unit_suite(void);

#endif
