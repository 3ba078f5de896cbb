AC_INIT([groomd], [0.1.0])
AC_CONFIG_SRCDIR([pipeline/api/renderer.h])
AC_CONFIG_AUX_DIR([.build-aux])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])
AC_PROG_CC
dnl One small file is C++, because libdraco has no C interface.
AC_PROG_CXX
dnl Automake's default, cru, makes a current ar warn.
: "${AR_FLAGS=cr}"
AC_SUBST([ARFLAGS], ["$AR_FLAGS"])
AM_PROG_AR
AC_PROG_RANLIB
AC_CANONICAL_HOST
m4_ifndef([PKG_PROG_PKG_CONFIG], [m4_fatal([pkg-config is missing. On Debian: apt-get install pkg-config])])
PKG_PROG_PKG_CONFIG

dnl GROOMD_MISSING(what, Debian package)
AC_DEFUN([GROOMD_MISSING],
  [AC_MSG_ERROR([$1 is missing. On Debian or Ubuntu: apt-get install $2 (./run build installs everything)])])
dnl GROOMD_NEED(variable prefix, pkg-config module, Debian package)
AC_DEFUN([GROOMD_NEED], [PKG_CHECK_MODULES([$1], [$2], [], [GROOMD_MISSING([$2], [$3])])])

GROOMD_NEED([VULKAN], [vulkan >= 1.3.226], [libvulkan-dev])
GROOMD_NEED([CGLM], [cglm], [libcglm-dev])
GROOMD_NEED([MHD], [libmicrohttpd >= 0.9.75], [libmicrohttpd-dev])
GROOMD_NEED([UV], [libuv], [libuv1-dev])
GROOMD_NEED([JANSSON], [jansson >= 2.14], [libjansson-dev])
GROOMD_NEED([NETTLE], [nettle], [nettle-dev])
GROOMD_NEED([WEBP], [libwebp libwebpmux libwebpdemux], [libwebp-dev])
GROOMD_NEED([JPEG], [libjpeg], [libjpeg-dev])
GROOMD_NEED([ZLIB], [zlib], [zlib1g-dev])
GROOMD_NEED([ZIP], [libzip], [libzip-dev])
GROOMD_NEED([LZ4], [liblz4], [liblz4-dev])
GROOMD_NEED([ASSIMP], [assimp >= 5.2], [libassimp-dev])
GROOMD_NEED([DRACO], [draco], [libdraco-dev])
GROOMD_NEED([STB], [stb], [libstb-dev])
GROOMD_NEED([OPENEXR], [OpenEXR >= 3.1], [libopenexr-dev])
GROOMD_NEED([SECCOMP], [libseccomp], [libseccomp-dev])
GROOMD_NEED([CURL], [libcurl >= 7.66], [libcurl4-openssl-dev])

dnl wslay has no pkg-config file.
AC_CHECK_HEADER([wslay/wslay.h], [], [GROOMD_MISSING([wslay], [libwslay-dev])])
AC_CHECK_LIB([wslay], [wslay_event_recv], [AC_SUBST([WSLAY_LIBS], [-lwslay])],
  [GROOMD_MISSING([wslay], [libwslay-dev])])

dnl Neither has meshoptimizer.
AC_CHECK_HEADER([meshoptimizer.h], [], [GROOMD_MISSING([meshoptimizer], [libmeshoptimizer-dev])])
AC_CHECK_LIB([meshoptimizer], [meshopt_decodeFilterExp], [AC_SUBST([MESHOPT_LIBS], [-lmeshoptimizer])],
  [GROOMD_MISSING([meshoptimizer], [libmeshoptimizer-dev])])

dnl Only the tests need check.
PKG_CHECK_MODULES([CHECK], [check], [have_check=yes], [have_check=no])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])

AC_ARG_VAR([GLSLC], [the GLSL to SPIR-V compiler])
AC_PATH_PROG([GLSLC], [glslc])
AS_IF([test -z "$GLSLC"], [GROOMD_MISSING([glslc], [glslc])])
AC_PATH_PROG([ZIP_PROGRAM], [zip])
AS_IF([test -z "$ZIP_PROGRAM"], [GROOMD_MISSING([zip], [zip])])

dnl The kernels are a few huge functions, and tracking their variables for a debugger takes GCC
dnl longer than compiling them. Its ASan moves locals to a stack that is misaligned for AVX-512.
AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#if defined(__clang__) || !defined(__GNUC__)
#error not GCC
#endif]])], [KERNEL_CFLAGS='-fno-var-tracking-assignments --param=asan-use-after-return=0'])
AC_SUBST([KERNEL_CFLAGS])
AM_CONDITIONAL([X86_64], [test "$host_cpu" = x86_64])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WERROR=-Werror])
AC_SUBST([WERROR])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
