// Sorts raw little-endian u64 keys with stxxl::sorter, for `make bench`.
//
//   stxxl IN OUT TEMP_FILE MEMORY_MIB
//
// All three files use O_DIRECT and blocks of 1 MiB. IN must be whole pages.
#include <fcntl.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

#include <stxxl/sorter>

namespace {

constexpr size_t kBlock = 1 << 20;

// STXXL needs two keys as sentinels; the benchmark's keys are never these.
struct Less {
  bool operator()(uint64_t a, uint64_t b) const { return a < b; }
  uint64_t min_value() const { return 0; }
  uint64_t max_value() const { return UINT64_MAX; }
};

void check(bool ok, const char* what) {
  if (!ok) {
    perror(what);
    exit(2);
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) {
    fputs("usage: stxxl IN OUT TEMP_FILE MEMORY_MIB\n", stderr);
    return 2;
  }
  stxxl::config::get_instance()->add_disk(stxxl::disk_config(argv[3], 0, "syscall unlink direct=on"));
  stxxl::sorter<uint64_t, Less, kBlock> sorter(Less(), std::stoull(argv[4]) << 20);
  auto* keys = static_cast<uint64_t*>(aligned_alloc(4096, kBlock));

  int in = open(argv[1], O_RDONLY | O_DIRECT);
  check(in >= 0, argv[1]);
  for (ssize_t n; (n = read(in, keys, kBlock)) != 0;) {
    check(n > 0, argv[1]);
    for (ssize_t i = 0; i < n / 8; i++) sorter.push(keys[i]);
  }
  sorter.sort();

  int out = open(argv[2], O_WRONLY | O_CREAT | O_TRUNC | O_DIRECT, 0666);
  check(out >= 0, argv[2]);
  while (!sorter.empty()) {
    size_t n = 0;
    for (; n < kBlock / 8 && !sorter.empty(); ++sorter) keys[n++] = *sorter;
    check(write(out, keys, 8 * n) == ssize_t(8 * n), argv[2]);
  }
  check(close(out) == 0, argv[2]);
}
