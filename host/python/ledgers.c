// Listing a ledger, and forgetting a recipient. Neither needs a device.
#include "python/readers.h"
#include "python/results.h"

typedef struct {
  native_call native;
  PyObject *on_record;
  int is_dry_run;
} ledger_call;

typedef struct {
  PyObject *function;
  const rmk_record *record;
} record_event;

static void pass_record(const void *argument) {
  const record_event *event = argument;
  Py_XDECREF(PyObject_CallFunction(event->function, "(N)", record_as_dictionary(event->record)));
}

static bool take_record(void *context, const rmk_record *record) {
  ledger_call *call = context;
  return native_call_back(&call->native, pass_record, &(record_event){call->on_record, record});
}

static int read_key_or_none(PyObject *object, void *key) {
  return object == Py_None || read_key(object, key);
}

static PyObject *ledger_list(PyObject *module, PyObject *arguments) {
  (void)module;
  ledger_call call;
  const char *ledger;
  rmk_payload payload;
  rmk_list_options options = {.struct_size = sizeof options,
                              .on_record = take_record,
                              .on_note = native_tell_of_ledger,
                              .context = &call};
  if (!PyArg_ParseTuple(arguments, "O&OO&zzO&O&O&", read_path, &ledger, &call.on_record, read_path,
                        &options.recipient, &options.since, &options.until, read_path, &options.path,
                        read_payload, &payload, read_key_or_none, &options.key))
    return NULL;
  options.payload = payload.size ? &payload : NULL;
  call.native = native_leave_python();
  rmk_status status = rmk_ledger_list(ledger, &options);
  native_return_to_python(&call.native);
  return native_none_or_fail(status);
}

static bool confirm(void *context, size_t count) {
  (void)count;
  return !((const ledger_call *)context)->is_dry_run;
}

static PyObject *ledger_forget(PyObject *module, PyObject *arguments) {
  (void)module;
  ledger_call call;
  const char *ledger, *recipient;
  rmk_forget_options options = {.struct_size = sizeof options,
                                .on_record = take_record,
                                .confirm = confirm,
                                .on_note = native_tell_of_ledger,
                                .context = &call};
  if (!PyArg_ParseTuple(arguments, "O&OO&p", read_path, &ledger, &call.on_record, read_path, &recipient,
                        &call.is_dry_run))
    return NULL;
  call.native = native_leave_python();
  rmk_status status = rmk_ledger_forget(ledger, recipient, &options);
  native_return_to_python(&call.native);
  return native_none_or_fail(status == RMK_ERROR_STOPPED && call.is_dry_run ? RMK_OK : status);
}

PyMethodDef ledger_methods[] = {{"ledger_list", ledger_list, METH_VARARGS, NULL},
                                {"ledger_forget", ledger_forget, METH_VARARGS, NULL},
                                {0}};
