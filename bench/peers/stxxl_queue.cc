// Runs the workloads of ../cmd/queue/main.go on stxxl::priority_queue, for `make bench`.
//
//   stxxl_queue fill|paths PUSHES TEMP_FILE RESULT_FILE
//
// The queue and its pools have 64 MiB, and the temp file uses O_DIRECT. The
// result has a file of its own, as STXXL logs to standard output.
#include <cinttypes>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

#include <stxxl/priority_queue>

namespace {

// STXXL pops the greatest, and needs a key after all others as a sentinel.
struct Greater {
  bool operator()(uint64_t a, uint64_t b) const { return a > b; }
  uint64_t min_value() const { return UINT64_MAX; }
};

constexpr size_t kMemory = 64 << 20, kPool = 8 << 20;
// The generator picks its parameters for so many elements, in units of 1024.
constexpr size_t kMostKeys = (1 << 30) / sizeof(uint64_t) / 1024;
using Queue = stxxl::PRIORITY_QUEUE_GENERATOR<uint64_t, Greater, kMemory - 2 * kPool, kMostKeys>::result;

constexpr uint64_t kGolden = 0x9e3779b97f4a7c15;

uint64_t mix(uint64_t x) {
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
  x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return x ^ x >> 31;
}

void check(bool ok, const char* trouble) {
  if (!ok) {
    fprintf(stderr, "stxxl_queue: %s\n", trouble);
    exit(2);
  }
}

struct Driver {
  Queue queue{kPool, kPool};
  uint64_t pushed = 0, popped = 0, state = 0, balance = 0, last = 0, digest = 0;

  uint64_t random() { return mix(state += kGolden); }

  void push(uint64_t key) {
    queue.push(key);
    pushed++;
    balance += mix(key);
  }

  uint64_t pop() {
    uint64_t key = queue.top();
    queue.pop();
    check(key >= last, "a key is out of order");
    popped++;
    balance -= mix(key);
    digest = digest * kGolden + key;
    return last = key;
  }
};

void fill(Driver& d, uint64_t pushes) {
  while (d.pushed < pushes) d.push(d.random() >> 1);
}

void paths(Driver& d, uint64_t pushes) {
  constexpr int kSources = 1000, kWeightBits = 40;
  for (int i = 0; i < kSources; i++) d.push(d.random() >> (64 - kWeightBits));
  while (d.pushed < pushes) {
    uint64_t distance = d.pop(), edges = d.random() % 3;
    if (d.pushed < pushes / 2) edges++;
    for (; edges > 0; edges--) d.push(distance + (d.random() >> (64 - kWeightBits)));
  }
}

}  // namespace

int main(int argc, char** argv) {
  check(argc == 5, "usage: stxxl_queue fill|paths PUSHES TEMP_FILE RESULT_FILE");
  stxxl::config::get_instance()->add_disk(stxxl::disk_config(argv[3], 0, "syscall unlink direct=on"));
  auto* d = new Driver;
  (std::string(argv[1]) == "fill" ? fill : paths)(*d, std::stoull(argv[2]));
  while (d->popped < d->pushed) d->pop();
  check(d->balance == 0, "the keys that came out are not those that went in");
  FILE* result = fopen(argv[4], "w");
  check(result && fprintf(result, "%" PRIu64 " %" PRIu64 "\n", d->popped, d->digest) > 0 && fclose(result) == 0, "cannot write the result");
  delete d;
}
