#include "clients/groomctl/progress.h"

#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDEST = 40, TEXT_WIDTH = 38 };
static const double redraw_seconds = 0.1;

// The bar must fit the terminal, because a line that has wrapped cannot be redrawn.
static int bar_width(void)
{
    struct winsize window;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) != 0 || window.ws_col == 0 ||
        window.ws_col > BAR_WIDEST + TEXT_WIDTH)
        return BAR_WIDEST;
    return window.ws_col > TEXT_WIDTH ? window.ws_col - TEXT_WIDTH : 0;
}

void progress_update(struct progress *progress, int64_t sent, int64_t total)
{
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    double now = (double)clock.tv_sec + (double)clock.tv_nsec * 1e-9;
    bool complete = total > 0 && sent >= total;
    if (sent == 0 || progress->complete ||
        (progress->drawn && !complete && now - progress->drawn_at < redraw_seconds))
        return;
    *progress = (struct progress){.drawn_at = now, .drawn = true, .complete = complete};

    if (total <= 0) {
        fprintf(stderr, "\r%.1f MB sent\033[K", (double)sent / 1e6);
        return;
    }
    char bar[BAR_WIDEST + 1] = "";
    int width = bar_width();
    for (int i = 0; i < width; i++)
        bar[i] = i < sent * width / total ? '#' : '-';
    fprintf(stderr, "\r[%s] %3d%%  %.1f of %.1f MB%s\033[K", bar, (int)(sent * 100 / total),
            (double)sent / 1e6, (double)total / 1e6, complete ? ", decoding" : "");
}

void progress_erase(struct progress *progress)
{
    if (progress->drawn)
        fputs("\r\033[K", stderr);
    *progress = (struct progress){0};
}
