#pragma once

#include <map>
#include <mutex>
#include <set>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/api/plan.hpp"
#include "engine/api/task.hpp"
#include "engine/world/ledger.hpp"

namespace sparsepic {

class Trace;

// Consecutive particles of one species that one thread works through.
struct Block {
  std::size_t species = 0, first = 0, count = 0;
  bool is_settled = false;
};

// All the tables of a run. It holds only the components that some task produces.
class World {
 public:
  explicit World(Mesh geometry) : mesh(std::move(geometry)) {}

  Mesh mesh;
  Clock clock;
  std::vector<Species> species;
  Output* output = nullptr;
  Trace* trace = nullptr;

  bool is_open = false;  // particles may be created or removed
  Ledger ledger;
  std::vector<double> tallies;  // in units of each species' weight column
  std::vector<Tally> created;   // by species, if the world is open

  std::mutex warnings_mutex;
  std::vector<std::string> warnings;  // not yet shown

  // Drops every array, and keeps the particles and the tallies. provide_for() and allocate() must follow.
  void change_mesh(Mesh geometry);
  // Notes what the tasks produce; nothing large is allocated yet.
  void provide_for(const Plan& plan);
  std::size_t array_bytes() const;
  // Call once the species have their counts.
  void allocate();
  // Call whenever they have changed. An open world ends with an empty block for each species' newborn.
  void divide_into_blocks();

  bool changes(const Component& component, int part) const {
    return changed_.contains({component.name, part});
  }
  std::span<std::byte> bytes(const Component& component, int part);
  std::span<double> doubles(const Component& component, int part) {
    const std::span<std::byte> raw = bytes(component, part);
    return {reinterpret_cast<double*>(raw.data()), raw.size() / sizeof(double)};
  }
  const std::vector<Block>& blocks() const { return blocks_; }
  // On all the ranks.
  std::uint64_t particles() const {
    std::uint64_t total = 0;
    for (const Species& one : species) total += one.total_count;
    return total;
  }

  template <class T>
  std::span<const T> view(const Array<T>& component, int part = 0) {
    const std::span<std::byte> raw = bytes(component, part);
    return {reinterpret_cast<const T*>(raw.data()), raw.size() / sizeof(T)};
  }

 private:
  using Key = std::pair<std::string_view, int>;
  struct Stored {
    std::size_t size = 0;
    Buffer<std::byte> buffer;
  };

  void provide_for(const Task& task);
  int part_count(const Component& component) const;

  std::set<Key> changed_;
  std::map<Key, Stored> arrays_;
  std::vector<Block> blocks_;
};

}  // namespace sparsepic
