// XMP is XML in which a property is an attribute, name="value", or an element, <name>value</name>. Either can
// be overwritten with spaces.
#include "image/previews/erasing.h"

#include "image/codecs/span.h"

#define SPACES " \t\r\n"
#define MAX_NAME_SIZE 96

// Parts of the names of the properties that declare each thing.
static const struct {
  const char *part;
  xmp_loss loss;
} declarations[] = {{":Thumbnails", XMP_LOST_PREVIEWS},
                    {":MotionPhoto", XMP_LOST_PREVIEWS},
                    {":MicroVideo", XMP_LOST_PREVIEWS},
                    {"GImage:", XMP_LOST_PREVIEWS},
                    {":HasExtendedXMP", XMP_LOST_EXTENSION},
                    {"GDepth:", XMP_LOST_EXTENSION},
                    {"hdrgm:", XMP_LOST_MAPS}};

static bool is_among(unsigned char character, const char *set) { return character && strchr(set, character); }

// How many of the first characters are in the set, or are not.
static size_t run_of(span text, const char *set, bool are_in_set) {
  size_t length = 0;
  while (length < text.size && is_among(text.data[length], set) == are_in_set)
    length++;
  return length;
}

// From the name on, and with all that it holds. An element that never ends takes the rest of the text.
static size_t element_size(span text, span name) {
  size_t tag_end = run_of(text, ">", false);
  if (tag_end < text.size && text.data[tag_end - 1] == '/')
    return tag_end + 1;
  char closing[MAX_NAME_SIZE + sizeof "</"] = "";
  append(closing, sizeof closing, "</%.*s", (int)name.size, (const char *)name.data);
  size_t end = span_find(text, closing);
  return MIN(end + run_of(span_from(text, end), ">", false) + 1, text.size);
}

// From the name on; 0 if no value follows it.
static size_t attribute_size(span text, span name) {
  size_t quote_at = name.size + run_of(span_from(text, name.size), SPACES "=", true);
  if (quote_at == text.size || !is_among(text.data[quote_at], "\"'") || !memchr(text.data, '=', quote_at))
    return 0;
  const char quote[] = {(char)text.data[quote_at], '\0'};
  return MIN(quote_at + run_of(span_from(text, quote_at + 1), quote, false) + 2, text.size);
}

static bool is_lost(span name, xmp_loss loss) {
  for (size_t i = 0; i < COUNT_OF(declarations); i++)
    if (declarations[i].loss <= loss && span_holds(name, declarations[i].part))
      return !span_starts_with(name, "xmlns", strlen("xmlns"));
  return false;
}

// Android lists what follows the picture in a directory, with an entry and a "Semantic" for each. Only the
// picture and its gain map can be left, and the picture alone needs no directory.
static void erase_in_directory(unsigned char *data, size_t size, xmp_loss loss) {
  static const char entry_name[] = "rdf:li";
  span directory = {data, size};
  if (loss == XMP_LOST_MAPS || !span_holds(directory, "GainMap")) {
    memset(data, ' ', size);
    return;
  }
  for (size_t at = span_find(directory, "<rdf:li"); at < size;
       at += span_find(span_from(directory, at), "<rdf:li")) {
    span entry = span_part(
        directory, at,
        1 + element_size(span_from(directory, at + 1), span_part(directory, at + 1, strlen(entry_name))));
    if (!span_holds(entry, "Primary") && !span_holds(entry, "GainMap"))
      memset(data + at, ' ', entry.size);
    at += entry.size;
  }
}

void erase_in_xmp(unsigned char *data, size_t size, xmp_loss loss) {
  for (size_t at = 0; at + 1 < size; at++) {
    bool is_element = data[at] == '<';
    if (!is_element && !is_among(data[at], SPACES))
      continue;
    span rest = {data + at + 1, size - at - 1};
    span name = {rest.data, run_of(span_part(rest, 0, MAX_NAME_SIZE), SPACES "=/<>", false)};
    bool is_directory = is_element && span_holds(name, "Container:Directory");
    if (!is_directory && !is_lost(name, loss))
      continue;
    size_t length = is_element ? element_size(rest, name) : attribute_size(rest, name);
    if (is_directory)
      erase_in_directory(data + at, 1 + length, loss);
    else
      memset(data + at, ' ', 1 + length);
    at += length;
  }
  erase_pictures(data, size);
}
