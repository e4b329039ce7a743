// A plugin for Oclgrind that reports when more than two work-items of a warp meet in a bank of local memory.
// A warp is 32 work-items, which make their n-th run of an instruction together. There are 32 banks of 4
// bytes, and wider accesses are served 128 bytes at a time.
#include <algorithm>
#include <oclgrind/Context.h>
#include <oclgrind/Memory.h>
#include <oclgrind/Plugin.h>
#include <oclgrind/WorkItem.h>
#include <tuple>

using namespace oclgrind;

namespace {

constexpr size_t warp = 32, banks = 32, bank_bytes = 4, max_in_a_bank = 2;

// Of the group that this thread simulates, since its last barrier.
thread_local std::map<std::pair<const void *, size_t>, size_t> runs; // by instruction and item
thread_local std::map<std::tuple<const void *, size_t, size_t>, std::set<size_t>>
    words; // by instruction, run and request

struct BankConflicts : Plugin {
  using Plugin::memoryLoad;
  using Plugin::memoryStore;
  using Plugin::Plugin;

  void note(const Memory *memory, const WorkItem *item, size_t address, size_t size) {
    if (memory->getAddressSpace() != AddrSpaceLocal)
      return;
    const void *instruction = item->getCurrentInstruction();
    size_t id = item->getLocalID().x, together = std::min(warp, banks * bank_bytes / size);
    auto &request = words[{instruction, runs[{instruction, id}]++, id / std::max<size_t>(together, 1)}];
    for (size_t at = address / bank_bytes; at <= (address + size - 1) / bank_bytes; at++)
      request.insert(at);
  }

  void judge() {
    size_t worst = 0;
    for (const auto &request : words) {
      size_t counts[banks] = {};
      for (size_t word : request.second)
        worst = std::max(worst, ++counts[word % banks]);
    }
    if (worst > max_in_a_bank) {
      Context::Message message(ERROR, m_context);
      message << "A bank conflict of " << worst << " ways" << std::endl
              << "Kernel: " << Context::Message::CURRENT_KERNEL << std::endl;
      message.send();
    }
    runs.clear();
    words.clear();
  }

  void memoryLoad(const Memory *memory, const WorkItem *item, size_t address, size_t size) override {
    note(memory, item, address, size);
  }
  void memoryStore(const Memory *memory, const WorkItem *item, size_t address, size_t size,
                   const uint8_t *) override {
    note(memory, item, address, size);
  }
  void workGroupBarrier(const WorkGroup *, uint32_t) override { judge(); }
  void workGroupComplete(const WorkGroup *) override { judge(); }
};

} // namespace

extern "C" bool initializePlugins(Context *context) {
  context->registerPlugin(new BankConflicts(context));
  return true;
}
