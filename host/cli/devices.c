// `ringmark devices`: lists the OpenCL devices.
#include "cli/cli.h"
#include "cli/report.h"

static rmk_status print_device(size_t index, const rmk_device_info *info, bool json) {
  if (json)
    return report_json(json_pack("{sI so ss so so si sI sb}", "index", (json_int_t)index, "name",
                                 report_json_text(info->name), "kind", info->kind, "platform",
                                 report_json_text(info->platform), "driver", report_json_text(info->driver),
                                 "compute_units", (int)info->compute_units, "memory_bytes",
                                 (json_int_t)info->memory_bytes, "doubles", info->has_doubles));
  report_line(stdout, "%zu: %s (%s, %u units, %.1f GB, %s; %s %s)", index, info->name, info->kind,
              info->compute_units, (double)info->memory_bytes / 1e9,
              info->has_doubles ? "doubles" : "no doubles", info->platform, info->driver);
  return RMK_OK;
}

static rmk_status list_devices(bool json) {
  size_t count;
  RMK_TRY(rmk_device_count(&count));
  for (size_t index = 0; index < count; index++) {
    rmk_device_info info = RMK_DEVICE_INFO_INIT;
    RMK_TRY(rmk_device_describe(index, &info));
    RMK_TRY(print_device(index, &info, json));
  }
  return RMK_OK;
}

static int run_devices(const command *self, int argc, char **argv) {
  bool json = false;
  cli_parse(self, argc, argv, (option_spec[]){{"json", NULL, &json}, {0}});
  return cli_exit_status(list_devices(json));
}

const command command_devices = {
    .name = "devices",
    .summary = "List the OpenCL devices, the default first",
    .usage = "[--json]",
    .details = "Options:\n"
               "  --json         print one JSON object a device\n\n"
               "Examples:\n"
               "  ringmark devices\n"
               "  ringmark mul a.npy b.npy --device 1\n",
    .run = run_devices,
};
