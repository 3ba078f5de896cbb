#include "tests/unit/unit.h"

#include <stdlib.h>

int main(void)
{
    // Time limits would make a loaded machine fail tests. This one only catches a hang.
    setenv("CK_DEFAULT_TIMEOUT", "900", 0);
    SRunner *runner = srunner_create(unit_suite());
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
