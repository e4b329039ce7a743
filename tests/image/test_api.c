// libringmark-image from C: batches in memory, callers on several threads, and runs on folders.
#include "support/pictures.h"
#include "support/wrap.h"
#include <ftw.h>
#include <pthread.h>
#include <ringmark/archive.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FILES = 12, CALLERS = 3, MAX_SYNCS = 256 };

static rmk_file png_of(size_t side, uint8_t payload) {
  rmk_image image = textured_image(side, side, RMK_GREY, 8);
  rmk_file file = {.struct_size = sizeof file, .payload = {{payload}, 8, false}};
  void *data;
  assert_ok(rmk_encode_png(&image, &data, &file.size));
  free(image.pixels);
  file.data = data;
  return file;
}

static rmk_file_marker *file_marker(size_t threads) {
  rmk_file_marker_options options = {.struct_size = sizeof options, .threads = threads};
  rmk_file_marker *marker;
  assert_ok(rmk_file_marker_create(&(rmk_key){{1}}, &options, &marker));
  return marker;
}

static const rmk_embed_options quickly = {.struct_size = sizeof quickly, .precheck = RMK_PRECHECK_QUICK};

TEST(each_file_of_a_batch_has_its_own_outcome) {
  rmk_file_marker *marker = file_marker(4);
  rmk_file files[] = {png_of(256, 1), png_of(256, 2), png_of(100, 3), png_of(256, 4), png_of(256, 5)};
  rmk_file_result *marked[COUNT_OF(files)], *found[COUNT_OF(files)];
  const rmk_outcome expected[] = {RMK_OUTCOME_MARKED, RMK_OUTCOME_FAILED, RMK_OUTCOME_SKIPPED,
                                  RMK_OUTCOME_SKIPPED, RMK_OUTCOME_MARKED};
  files[1].size /= 2;
  memset((void *)files[3].data, 'x', 16);
  assert_ok(rmk_embed_files(marker, &quickly, files, COUNT_OF(files), marked));
  for (size_t i = 0; i < COUNT_OF(files); i++) {
    assert_int_equal(marked[i]->outcome, expected[i]);
    assert_int_equal(marked[i]->status, i == 1 ? RMK_ERROR_FORMAT : RMK_OK);
    assert_true(expected[i] == RMK_OUTCOME_MARKED ? marked[i]->psnr > 40
                                                  : *marked[i]->reason && !marked[i]->data);
    rmk_free((void *)files[i].data);
    files[i].data = marked[i]->data;
    files[i].size = marked[i]->size;
  }
  assert_ok(rmk_detect_files(marker, NULL, files, COUNT_OF(files), found));
  for (size_t i = 0; i < COUNT_OF(files); i++) {
    assert_int_equal(found[i]->outcome == RMK_OUTCOME_FOUND, expected[i] == RMK_OUTCOME_MARKED);
    assert_int_equal(found[i]->payload.bytes[0], expected[i] == RMK_OUTCOME_MARKED ? i + 1 : 0);
    rmk_file_result_destroy(found[i]);
    rmk_file_result_destroy(marked[i]);
  }
  rmk_file_marker_destroy(marker);
}

// rmk_embed() is the oracle, on rows that are padded.
TEST(pixels_come_back_marked_and_packed) {
  rmk_file_marker *marker = file_marker(2);
  rmk_marker *bare = marker_for("", 1, RMK_SCHEME_TILE);
  rmk_image image = textured_image(250, 200, RMK_GREY, 8);
  rmk_file file = {.struct_size = sizeof file, .payload = {{7}, 8, false}, .pixels = &image};
  rmk_file_result *marked, *found;
  assert_ok(rmk_embed_files(marker, &quickly, &file, 1, &marked));
  assert_int_equal(marked->size, 250 * 200);
  rmk_embedding expected = {
      .struct_size = sizeof expected, .image = image, .payload = file.payload, .strength = marked->strength};
  assert_ok(rmk_embed(bare, &expected, 1));
  for (size_t y = 0; y < image.height; y++)
    assert_memory_equal((const char *)marked->data + 250 * y, (char *)image.pixels + image.stride * y, 250);
  assert_ok(rmk_detect_files(marker, NULL, &file, 1, &found));
  assert_true(found->outcome == RMK_OUTCOME_FOUND && found->payload.bytes[0] == 7);
  rmk_file_result_destroy(marked);
  rmk_file_result_destroy(found);

  const rmk_embed_options converts = {.struct_size = sizeof converts, .format = RMK_FORMAT_PNG};
  assert_fails(rmk_embed_files(marker, &converts, &file, 1, &marked), RMK_ERROR_ARGUMENT,
               "only for the bytes");
  image.stride = 249;
  assert_fails(rmk_detect_files(marker, NULL, &file, 1, &found), RMK_ERROR_ARGUMENT, "stride");
  image.layout = RMK_JPEG_BLOCKS;
  assert_fails(rmk_detect_files(marker, NULL, &file, 1, &found), RMK_ERROR_ARGUMENT, "layout");
  free(image.pixels);
  rmk_marker_destroy(bare);
  rmk_file_marker_destroy(marker);
}

TEST(bad_arguments_give_no_results) {
  rmk_file_marker *marker = file_marker(1);
  rmk_file file = RMK_FILE_INIT;
  rmk_file_result *result;
  assert_fails(rmk_embed_files(NULL, NULL, &file, 1, &result), RMK_ERROR_ARGUMENT, "NULL");
  assert_fails(rmk_embed_files(marker, &(rmk_embed_options){.struct_size = sizeof quickly, .strength = 99},
                               &file, 1, &result),
               RMK_ERROR_ARGUMENT, "strength");
  file.size = 5;
  assert_fails(rmk_detect_files(marker, NULL, &file, 1, &result), RMK_ERROR_ARGUMENT, "no data");
  assert_null(result);
  assert_fails(rmk_embed_folder(marker, NULL, "out", NULL, NULL), RMK_ERROR_ARGUMENT, "not given");
  assert_ok(rmk_detect_files(marker, NULL, NULL, 0, NULL));
  rmk_file_marker_destroy(marker);
}

typedef struct {
  rmk_file_marker *marker;
  const rmk_file *files;
  rmk_file_result *results[FILES];
  rmk_status status;
} caller;

static void *mark_all(void *context) {
  caller *mine = context;
  mine->status = rmk_embed_files(mine->marker, &quickly, mine->files, FILES, mine->results);
  return NULL;
}

TEST(callers_that_share_a_marker_get_the_bytes_of_one_alone) {
  rmk_file files[FILES];
  for (size_t i = 0; i < FILES; i++)
    files[i] = png_of(256 + 8 * i, (uint8_t)i);
  caller alone = {.marker = file_marker(1), .files = files}, callers[CALLERS];
  mark_all(&alone);
  assert_ok(alone.status);
  rmk_file_marker *shared = file_marker(9); // with two engines
  pthread_t threads[CALLERS];
  for (size_t c = 0; c < CALLERS; c++) {
    callers[c] = (caller){.marker = shared, .files = files};
    assert_int_equal(pthread_create(&threads[c], NULL, mark_all, &callers[c]), 0);
  }
  for (size_t c = 0; c < CALLERS; c++) {
    pthread_join(threads[c], NULL);
    assert_ok(callers[c].status);
    for (size_t i = 0; i < FILES; i++) {
      assert_int_equal(callers[c].results[i]->outcome, RMK_OUTCOME_MARKED);
      assert_int_equal(callers[c].results[i]->size, alone.results[i]->size);
      assert_memory_equal(callers[c].results[i]->data, alone.results[i]->data, alone.results[i]->size);
      rmk_file_result_destroy(callers[c].results[i]);
    }
  }
  for (size_t i = 0; i < FILES; i++) {
    rmk_file_result_destroy(alone.results[i]);
    rmk_free((void *)files[i].data);
  }
  rmk_file_marker_destroy(shared);
  rmk_file_marker_destroy(alone.marker);
}

// What a power cut would leave: the files whose data was synced, and the names that their folder then had.
static struct {
  char root[64], input[80], output[80];
  ino_t synced[MAX_SYNCS];
  size_t sync_count;
  bool is_name_safe[FILES];
  size_t results, stop_after, done, total;
} run;

static void path_of(const char *folder, size_t i, char path[128]) {
  snprintf(path, 128, "%s/%02zu.png", folder, i);
}

static bool is_synced(const char *path) {
  struct stat info;
  for (size_t i = 0; stat(path, &info) == 0 && i < run.sync_count; i++)
    if (run.synced[i] == info.st_ino)
      return true;
  return false;
}

WRAP(fsync)
int __wrap_fsync(int descriptor) {
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  struct stat info, output;
  char path[128];
  fstat(descriptor, &info);
  bool is_output = stat(run.output, &output) == 0 && output.st_ino == info.st_ino;
  pthread_mutex_lock(&lock);
  if (S_ISREG(info.st_mode) && !info.st_nlink && run.sync_count < MAX_SYNCS)
    run.synced[run.sync_count++] = info.st_ino;
  for (size_t i = 0; is_output && i < FILES; i++) {
    path_of(run.output, i, path);
    run.is_name_safe[i] = is_synced(path);
  }
  pthread_mutex_unlock(&lock);
  return __real_fsync(descriptor);
}

static bool take_result(void *unused, const rmk_file_result *result) {
  (void)unused;
  char path[128];
  path_of(run.input, run.results, path);
  assert_string_equal(result->path, path);
  assert_true(result->outcome == RMK_OUTCOME_MARKED || result->outcome == RMK_OUTCOME_FINISHED);
  assert_true(run.is_name_safe[run.results]);
  return ++run.results != run.stop_after;
}

static void take_progress(void *unused, size_t done, size_t total) {
  (void)unused;
  run.done = done;
  run.total = total;
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *place) {
  (void)info, (void)kind, (void)place;
  return remove(path);
}

static void make_input_folder(void) {
  assert_non_null(mkdtemp(strcpy(run.root, "/tmp/ringmark-test-XXXXXX")));
  snprintf(run.input, sizeof run.input, "%s/in", run.root);
  snprintf(run.output, sizeof run.output, "%s/out", run.root);
  assert_int_equal(mkdir(run.input, 0700), 0);
  for (size_t i = 0; i < FILES; i++) {
    char path[128];
    path_of(run.input, i, path);
    rmk_file file = png_of(256, 0);
    FILE *stream = fopen(path, "wb");
    assert_true(stream && fwrite(file.data, file.size, 1, stream) == 1 && fclose(stream) == 0);
    rmk_free((void *)file.data);
  }
}

TEST(a_folder_is_reported_in_order_once_it_is_on_disk_and_can_be_stopped) {
  make_input_folder();
  rmk_file_marker *marker = file_marker(3);
  rmk_folder_options options = {
      .struct_size = sizeof options, .on_result = take_result, .on_progress = take_progress};
  run.stop_after = 1;
  assert_fails(rmk_embed_folder(marker, run.input, run.output, &quickly, &options), RMK_ERROR_STOPPED,
               "stopped");
  run.results = run.stop_after = 0;
  assert_ok(rmk_embed_folder(marker, run.input, run.output, &quickly, &options));
  assert_true(run.results == FILES && run.done == FILES && run.total == FILES);
  rmk_file_marker_destroy(marker);
  assert_int_equal(nftw(run.root, remove_entry, 4, FTW_DEPTH | FTW_PHYS), 0);
}

RUN_TESTS(CASE(each_file_of_a_batch_has_its_own_outcome), CASE(pixels_come_back_marked_and_packed),
          CASE(bad_arguments_give_no_results), CASE(callers_that_share_a_marker_get_the_bytes_of_one_alone),
          CASE(a_folder_is_reported_in_order_once_it_is_on_disk_and_can_be_stopped))
