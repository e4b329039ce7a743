#include "cli/progress.h"

#include "cli/report.h"
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define BAR_WIDTH 24
#define REDRAW_SECONDS 0.1
#define DEFAULT_COLUMNS 80 // for a terminal that does not say

bool progress_is_wanted(void) { return isatty(fileno(report_errors())); }

static int terminal_width(void) {
  struct winsize size;
  return ioctl(fileno(report_errors()), TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col
                                                                               : DEFAULT_COLUMNS;
}

static void draw(progress *bar) {
  char line[160] = "[";
  size_t total = bar->total;
  for (size_t i = 0; i < BAR_WIDTH; i++)
    append(line, sizeof line, "%c", i < bar->done * BAR_WIDTH / total ? '#' : '-');
  append(line, sizeof line, "] %zu/%zu files", bar->done, total);
  bar->drawn = seconds_now();
  if (bar->done) {
    double rate = (double)bar->done / (bar->drawn - bar->started);
    long left = (long)((double)(total - bar->done) / rate + 0.5);
    append(line, sizeof line, ", %.1f/s, %ld:%02ld:%02ld left", rate, left / 3600, left / 60 % 60, left % 60);
  }
  fprintf(report_errors(), "\r%.*s\033[K", terminal_width() - 1, line);
  bar->showing = true;
}

void progress_show(progress *bar, size_t done, size_t total) {
  if (!bar->total)
    bar->started = seconds_now();
  bar->done = done;
  bar->total = total;
  if (total && (!bar->showing || seconds_now() - bar->drawn > REDRAW_SECONDS))
    draw(bar);
}

void progress_erase(progress *bar) {
  if (bar->showing)
    fputs(PROGRESS_ERASE_LINE, report_errors());
  bar->showing = false;
}
