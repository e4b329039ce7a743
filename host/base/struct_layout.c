// Compiles only if every public struct that starts with struct_size can grow safely.
//
// struct_import() takes as many bytes as the caller's struct_size says. If a struct ended in padding, a new
// field could land there and leave the size as it was, and an old caller's uninitialised bytes would be read
// as that field. So each struct ends where its last field does, with a field of padding if need be, and
// released padding is never put to use.
//
// To add a field, put it at the very end, pad the struct to a multiple of 8 bytes, and name its new last
// field here.
#include <ringmark/archive.h>
#include <ringmark/ringmark.h>
#include <ringmark/seal.h>
#include <ringmark/trace.h>

#if UINTPTR_MAX == UINT64_MAX // the padding is counted for 64-bit pointers

#define END_OF(type, field) (offsetof(type, field) + sizeof((type *)0)->field)

#define ENDS_WITH(type, field)                                                                               \
  _Static_assert(END_OF(type, field) == sizeof(type),                                                        \
                 #type " must end with " #field ", and no hidden padding")

// All bytes from `field` to the size that the struct had in some release are padding.
#define RELEASED_WITH_PADDING(type, field, released_size)                                                    \
  _Static_assert(offsetof(type, padding) == END_OF(type, field) && END_OF(type, padding) == (released_size), \
                 "old callers leave garbage in the padding of " #type)

ENDS_WITH(rmk_cluster, context);
ENDS_WITH(rmk_comparison, padding);
ENDS_WITH(rmk_detect_options, more_padding);
ENDS_WITH(rmk_detection, region);
ENDS_WITH(rmk_device_info, padding);
ENDS_WITH(rmk_embed_options, more_padding);
ENDS_WITH(rmk_embedding, fingerprint);
ENDS_WITH(rmk_engine_options, should_stop);
ENDS_WITH(rmk_fft_options, padding);
ENDS_WITH(rmk_file, pixels);
ENDS_WITH(rmk_file_marker_options, engine);
ENDS_WITH(rmk_filter_options, channels);
ENDS_WITH(rmk_folder_options, recipient_column);
ENDS_WITH(rmk_forget_options, context);
ENDS_WITH(rmk_list_options, context);
ENDS_WITH(rmk_marker_options, padding);
ENDS_WITH(rmk_plan_options, padding);
ENDS_WITH(rmk_render_options, max_pixels);
ENDS_WITH(rmk_seal_context_info, padding);
ENDS_WITH(rmk_seal_eval_options, padding);
ENDS_WITH(rmk_seal_item_info, correction_factor);
ENDS_WITH(rmk_seal_step, scale);
ENDS_WITH(rmk_trace_options, padding);

RELEASED_WITH_PADDING(rmk_detect_options, makes_previews, 32);
RELEASED_WITH_PADDING(rmk_device_info, has_doubles, 680);
RELEASED_WITH_PADDING(rmk_fft_options, hann, 16);
RELEASED_WITH_PADDING(rmk_folder_options, keeps_dates, 112);
RELEASED_WITH_PADDING(rmk_marker_options, scheme, 16);

#endif
