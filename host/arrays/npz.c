#include "arrays/npz.h"

#include <limits.h>
#include <minizip/unzip.h>
#include <minizip/zip.h>
#include <stdio.h>
#include <unistd.h>

#define SUFFIX ".npy"
#define BLOCK_SIZE (1 << 16)

// minizip's callbacks work on one of these, or on a writer.
typedef struct {
  const input_file *file;
  size_t position;
} npz_reader;

static void *open_self(void *self, const void *unused, int mode) {
  (void)unused, (void)mode;
  return self;
}

static int succeed(void *self, void *unused) {
  (void)self, (void)unused;
  return 0;
}

static size_t position_after_seek(size_t position, size_t end, ZPOS64_T offset, int origin) {
  if (origin == ZLIB_FILEFUNC_SEEK_CUR)
    return position + offset;
  return origin == ZLIB_FILEFUNC_SEEK_END ? end + offset : offset;
}

static uLong read_some(void *self, void *unused, void *into, uLong size) {
  (void)unused;
  npz_reader *reader = self;
  size = MIN(size, reader->file->size - MIN(reader->position, reader->file->size));
  if (!size || input_read(reader->file, reader->position, size, into) != RMK_OK)
    return 0;
  reader->position += size;
  return size;
}

static ZPOS64_T tell_reader(void *self, void *unused) {
  (void)unused;
  return ((npz_reader *)self)->position;
}

static long seek_reader(void *self, void *unused, ZPOS64_T offset, int origin) {
  (void)unused;
  npz_reader *reader = self;
  reader->position = position_after_seek(reader->position, reader->file->size, offset, origin);
  return 0;
}

static rmk_status choose_array(unzFile archive, const char *path, const char *name) {
  char names[256] = "", entry[NAME_MAX + 1];
  size_t count = 0;
  unz64_file_pos chosen = {0};
  for (int step = unzGoToFirstFile(archive); step == UNZ_OK; step = unzGoToNextFile(archive)) {
    memset(entry, 0, sizeof entry);
    unzGetCurrentFileInfo64(archive, NULL, entry, sizeof entry - 1, NULL, 0, NULL, 0);
    if (!path_has_extension(entry, "npy"))
      continue;
    entry[strlen(entry) - strlen(SUFFIX)] = '\0';
    append(names, sizeof names, "%s%s", *names ? ", " : "", entry);
    bool is_wanted = !name || strcmp(entry, name) == 0;
    if (is_wanted && unzGetFilePos64(archive, &chosen) == UNZ_OK)
      count++;
  }
  if (!*names)
    return FAIL(RMK_ERROR_FORMAT, "%s is a zip archive with no .npy file in it: save a spreadsheet as CSV",
                path);
  if (count != 1)
    return FAIL(RMK_ERROR_FORMAT, "%s holds the arrays %s: choose one, as in %s:NAME", path, names, path);
  return unzGoToFilePos64(archive, &chosen) == UNZ_OK && unzOpenCurrentFile(archive) == UNZ_OK
             ? RMK_OK
             : FAIL(RMK_ERROR_FORMAT, "%s is damaged", path);
}

static rmk_status copy_array(unzFile archive, input_file *copy) {
  char block[BLOCK_SIZE];
  unz_file_info64 entry = {0};
  unzGetCurrentFileInfo64(archive, &entry, NULL, 0, NULL, 0, NULL, 0);
  int size = unzReadCurrentFile(archive, block, sizeof block);
  for (; size > 0; size = unzReadCurrentFile(archive, block, sizeof block)) {
    if (!write_fully(copy->descriptor, block, (size_t)size))
      return SYSTEM_FAIL("unpack", copy->path);
    copy->size += (size_t)size;
  }
  return size == 0 && copy->size == entry.uncompressed_size && unzCloseCurrentFile(archive) == UNZ_OK
             ? RMK_OK
             : FAIL(RMK_ERROR_FORMAT, "%s is damaged: its array fails its checksum", copy->path);
}

rmk_status npz_extract(input_file *file, const char *name) {
  npz_reader reader = {.file = file};
  zlib_filefunc64_def callbacks = {.zopen64_file = open_self,
                                   .zread_file = read_some,
                                   .ztell64_file = tell_reader,
                                   .zseek64_file = seek_reader,
                                   .zclose_file = succeed,
                                   .zerror_file = succeed,
                                   .opaque = &reader};
  unzFile archive = unzOpen2_64("", &callbacks);
  if (!archive)
    return FAIL(RMK_ERROR_FORMAT, "%s starts like a zip archive, but is cut off or damaged", file->path);
  input_file copy = {.path = file->path, .descriptor = open_scratch()};
  rmk_status status =
      copy.descriptor < 0 ? SYSTEM_FAIL("unpack", file->path) : choose_array(archive, file->path, name);
  if (status == RMK_OK)
    status = copy_array(archive, &copy);
  unzClose(archive);
  input_close(file);
  *file = copy;
  return status;
}

static uLong write_some(void *self, void *unused, const void *data, uLong size) {
  (void)unused;
  npz_writer *writer = self;
  if (writer->status == RMK_OK)
    writer->status = output_write(writer->file, data, size);
  writer->end = MAX(writer->end, writer->file->position);
  return writer->status == RMK_OK ? size : 0;
}

static ZPOS64_T tell_writer(void *self, void *unused) {
  (void)unused;
  return ((npz_writer *)self)->file->position;
}

static long seek_writer(void *self, void *unused, ZPOS64_T offset, int origin) {
  (void)unused;
  npz_writer *writer = self;
  writer->file->position = position_after_seek(writer->file->position, writer->end, offset, origin);
  return 0;
}

// If minizip fails and no write has, it can only have lacked memory.
static rmk_status outcome(const npz_writer *writer, int code) {
  return writer->status != RMK_OK || code == ZIP_OK
             ? writer->status
             : FAIL(RMK_ERROR_MEMORY, "out of memory for %s", writer->file->path);
}

rmk_status npz_open(output_file *file, npz_writer *writer) {
  *writer = (npz_writer){.file = file};
  zlib_filefunc64_def callbacks = {.zopen64_file = open_self,
                                   .zwrite_file = write_some,
                                   .ztell64_file = tell_writer,
                                   .zseek64_file = seek_writer,
                                   .zclose_file = succeed,
                                   .zerror_file = succeed,
                                   .opaque = writer};
  writer->archive = zipOpen2_64("", APPEND_STATUS_CREATE, NULL, &callbacks);
  if (!writer->archive)
    return outcome(writer, ZIP_INTERNALERROR);
  // A fixed date, as NumPy's, so that the same array gives the same bytes.
  zip_fileinfo entry = {.tmz_date = {.tm_mday = 1, .tm_year = 1980}};
  const int stored = 0, level = 0, zip64 = 1; // no compression, and any size
  return outcome(writer, zipOpenNewFileInZip64(writer->archive, "arr_0" SUFFIX, &entry, NULL, 0, NULL, 0,
                                               NULL, stored, level, zip64));
}

rmk_status npz_write(npz_writer *writer, const void *data, size_t size) {
  for (size_t done = 0; done < size; done += INT_MAX)
    RMK_TRY(outcome(writer, zipWriteInFileInZip(writer->archive, (const char *)data + done,
                                                (unsigned)MIN(size - done, INT_MAX))));
  return RMK_OK;
}

rmk_status npz_close(npz_writer *writer) {
  void *archive = writer->archive;
  writer->archive = NULL;
  return archive ? outcome(writer, zipClose(archive, NULL)) : RMK_OK;
}
