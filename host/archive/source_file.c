#include "archive/source_file.h"

#include "archive/image_file.h"

rmk_status source_file_open(rmk_file_marker *marker, const char *path, source_file *source) {
  source_file_close(source);
  source->job = file_job_begin(marker);
  source->facts.content = &source->content;
  source->markable = (markable_file){.job = &source->job, .original = &source->content};
  return image_file_read(path, &source->content);
}

void source_file_close(source_file *source) {
  if (!source->job.marker)
    return;
  embed_release(&source->markable);
  bytes_free(&source->content);
  file_job_end(&source->job);
  *source = (source_file){0};
}
