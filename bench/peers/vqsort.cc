// Prints the nanoseconds a key that Highway's vqsort takes on COUNT uniform u64
// keys, once it is warm, for `make bench`.
//
//   vqsort COUNT
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <random>
#include <string>
#include <vector>

#include <hwy/contrib/sort/vqsort.h>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  std::vector<uint64_t> keys(std::stoull(argv[1])), work;
  std::generate(keys.begin(), keys.end(), std::mt19937_64(1));
  hwy::Sorter sorter;
  std::vector<double> times;
  for (int run = 0; run < 5; run++) {
    work = keys;
    auto start = std::chrono::steady_clock::now();
    sorter(work.data(), work.size(), hwy::SortAscending());
    times.push_back(std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
  }
  std::sort(keys.begin(), keys.end());
  if (keys != work) return 1;
  std::sort(times.begin(), times.end());
  printf("%f\n", times[times.size() / 2] / keys.size());
}
