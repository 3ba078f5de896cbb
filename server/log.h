#ifndef GROOMD_SERVER_LOG_H
#define GROOMD_SERVER_LOG_H

// Writes one line to standard error, from any thread. Control characters become question marks.
__attribute__((format(printf, 1, 2))) void log_line(const char *format, ...);

#endif
