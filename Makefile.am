# One non-recursive build. Each folder lists its own files in a local.am.

WARNINGS = -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla \
	-Wundef -Wpointer-arith -Wwrite-strings -Wimplicit-fallthrough $(WERROR)
AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir) -I$(top_builddir) $(VULKAN_CFLAGS) $(CGLM_CFLAGS) \
	$(MHD_CFLAGS) $(UV_CFLAGS) $(JANSSON_CFLAGS) $(NETTLE_CFLAGS) $(WEBP_CFLAGS) \
	$(ASSIMP_CFLAGS) $(DRACO_CFLAGS) $(STB_CFLAGS) $(OPENEXR_CFLAGS) $(SECCOMP_CFLAGS) \
	$(JPEG_CFLAGS) $(ZLIB_CFLAGS) $(ZIP_CFLAGS) $(LZ4_CFLAGS) $(CURL_CFLAGS) $(CHECK_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -fno-math-errno $(WARNINGS)
AM_CXXFLAGS = -std=c++17 -Wall -Wextra $(WERROR)

bin_PROGRAMS =
noinst_PROGRAMS =
noinst_LIBRARIES =
check_PROGRAMS =
check_LIBRARIES =
dist_man_MANS =
TESTS =
# Those of TESTS that need not be run again at a second subgroup size.
HOST_TESTS =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = run docs .ci .clang-format .clang-tidy .flake8

include shaders/local.am
include pipeline/local.am
include protocol/local.am
include clients/blender/local.am
include clients/web/local.am
include server/local.am
include clients/local.am
include tests/local.am

dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -rf {} +

# For tests/run and .ci/lint.
.PHONY: built-sources print-compile-flags
built-sources: $(BUILT_SOURCES)
print-compile-flags:
	@printf '%s\n' $(DEFS) -I$(abs_top_srcdir) -I$(abs_top_builddir) \
		$(filter-out -I$(top_srcdir) -I$(top_builddir),$(AM_CPPFLAGS)) $(CPPFLAGS) $(AM_CFLAGS)
print-%:
	@echo $($*)
