// The processes that share a run under MPI. Without a launcher there is one, and MPI is never started.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <stdexcept>

namespace sparsepic::ranks {

void start();
// Throws an InputError if a launcher has started several copies that MPI has not joined into one run.
void require_joined();

int count();
int index();
inline bool is_first() { return index() == 0; }
int on_this_machine();
// The cores that any rank on this machine may run on; 0 without MPI.
int cores_on_this_machine();

// A run of consecutive ids.
struct Share {
  std::uint64_t first = 0, count = 0;

  bool holds(std::uint64_t id) const { return id - first < count; }
};

inline Share share(std::uint64_t total, int rank, int rank_count) {
  const auto start_of = [&](std::uint64_t r) {
    return total / rank_count * r + total % rank_count * r / rank_count;
  };
  return {start_of(rank), start_of(rank + 1) - start_of(rank)};
}
inline Share share(std::uint64_t total) { return share(total, index(), count()); }

// What the calls below throw, in place of waiting for ever, once another rank has failed.
class PeerFailure : public std::runtime_error {
 public:
  PeerFailure() : std::runtime_error("another rank has failed") {}
};

// Every rank makes these calls in the same order, from one thread at a time.
void sum(std::span<double> values);
inline double sum(double value) {
  sum({&value, 1});
  return value;
}
inline void wait_for_all() { sum(0.0); }

// On the first rank, hands each rank's bytes to `take` in turn, in pieces of whole doubles. `ends` marks a
// rank's last piece, which may be empty.
void collect(std::span<const std::byte> own,
             const std::function<void(std::span<const std::byte> piece, bool ends)>& take);

// Between two ranks, which both know the size.
void send(std::span<const std::byte> bytes, int rank);
void receive(std::span<std::byte> bytes, int rank);

struct Verdict {
  int status = 0;
  bool speaks = true;  // whether this is the one rank that reports the failure
};

// Agrees on one exit status. A rank that only saw a PeerFailure passes 0.
Verdict conclude(int status);
// Comes after any message, since a launcher kills the other ranks once one has exited with a failure.
void finish();

}  // namespace sparsepic::ranks
