// Merely decodes JPEGs and encodes them again with their own tables, subsampling and kind of scan, on all
// cores. Usage: recode_jpeg OUTPUT_FOLDER FILE...
#include <stdio.h>
#include <stdlib.h>

#include <jpeglib.h>

static int recode(FILE *in, FILE *out) {
  struct jpeg_error_mgr errors;
  struct jpeg_decompress_struct source = {.err = jpeg_std_error(&errors)};
  struct jpeg_compress_struct target = {.err = &errors};
  jpeg_create_decompress(&source);
  jpeg_create_compress(&target);
  jpeg_stdio_src(&source, in);
  jpeg_stdio_dest(&target, out);
  jpeg_read_header(&source, TRUE);
  jpeg_start_decompress(&source);
  size_t stride = (size_t)source.output_width * (size_t)source.output_components;
  JSAMPROW pixels = malloc(stride * source.output_height);
  if (!pixels)
    return 1;
  while (source.output_scanline < source.output_height)
    jpeg_read_scanlines(&source, &(JSAMPROW){pixels + source.output_scanline * stride}, 1);
  jpeg_copy_critical_parameters(&source, &target);
  target.in_color_space = source.out_color_space;
  if (source.progressive_mode)
    jpeg_simple_progression(&target);
  jpeg_start_compress(&target, TRUE);
  while (target.next_scanline < target.image_height)
    jpeg_write_scanlines(&target, &(JSAMPROW){pixels + target.next_scanline * stride}, 1);
  jpeg_finish_compress(&target);
  jpeg_destroy_compress(&target);
  jpeg_destroy_decompress(&source);
  free(pixels);
  return 0;
}

int main(int argc, char **argv) {
  int failed = 0;
#pragma omp parallel for schedule(dynamic) reduction(| : failed)
  for (int i = 2; i < argc; i++) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%d.jpg", argv[1], i);
    FILE *in = fopen(argv[i], "rb"), *out = fopen(path, "wb");
    failed |= !in || !out || recode(in, out);
    failed |= (in && fclose(in)) | (out && fclose(out));
  }
  return failed;
}
