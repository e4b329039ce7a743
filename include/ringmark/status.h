// Versions and errors, and the rules that hold for the whole API:
//
// - A function that can fail returns a status, and leaves its cause in rmk_error_message().
//   The library never prints or exits.
// - A struct whose first field is struct_size may grow in later releases. Start it from its _INIT macro;
//   a zero field always means the default. NULL options mean all defaults. Padding is never read.
// - An engine and everything made from it belong to one thread at a time. Destroy the engine last.
// - NULL for any other pointer is RMK_ERROR_ARGUMENT, unless the function says otherwise. One that returns no
//   status then does nothing, and gives 0, NULL or "". So every destroy function accepts NULL.
// - A create function that fails leaves nothing to destroy.
#ifndef RINGMARK_STATUS_H
#define RINGMARK_STATUS_H

#define RMK_VERSION "1.1.0"

#if defined(__GNUC__)
#define RMK_API __attribute__((visibility("default")))
#else
#define RMK_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum rmk_status {
  RMK_OK = 0,
  RMK_ERROR_ARGUMENT = 1,    // a wrong option, type or shape
  RMK_ERROR_MEMORY = 2,      // the host or the device has too little
  RMK_ERROR_NO_DEVICE = 3,   // no OpenCL device, or none of that name
  RMK_ERROR_DEVICE = 4,      // an OpenCL call failed
  RMK_ERROR_UNSUPPORTED = 5, // this method or device cannot do the job, or not exactly
  RMK_ERROR_RANGE = 6,       // an input is outside its declared bound, or a result outside its type
  RMK_ERROR_IO = 7,          // a stream or a file failed
  RMK_ERROR_FORMAT = 8,      // stored data is damaged, or of an unknown kind or version
  RMK_ERROR_STOPPED = 9,     // a callback asked for the work to end
} rmk_status;

// The cause of this thread's latest failure, as one line. Valid until the thread's next call.
RMK_API const char *rmk_error_message(void);

// Replaces that message: for a library that is built on this one, and reports its errors in the same way.
RMK_API void rmk_error_set(const char *message);

// The version of the library in use, which may be later than RMK_VERSION.
RMK_API const char *rmk_version(void);

#ifdef __cplusplus
}
#endif
#endif
